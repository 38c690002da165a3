"""Split a list of names, and tell whether a name or an address is that of a given person."""

import re
from functools import lru_cache
from string import digits
from typing import Any

from app.matching.words import letters_in, words_in

_BETWEEN_NAMES = re.compile(r",(?! *(?:Jr|Sr|II|III)\b)|[;\n|]| and | & ")
_LONGEST_NAME = 100


def split_names(cell: Any) -> Any:
    """Split a cell such as `Ana Silva, Ben Okafor and Chen Wei`, unless it holds addresses."""
    if not isinstance(cell, str) or "@" in cell:
        return cell
    return [{"name": name} for name in names_in(cell)]


def names_in(text: str) -> list[str]:
    """Split text wherever one name might end."""
    return [name for part in _BETWEEN_NAMES.split(text) if (name := part.strip())]


def whole_names_in(text: str) -> list[str]:
    """Split text only if each part is a whole name. `Silva, Ana` and `Ana (Labs, Oslo)` are one."""
    parts = names_in(text)
    are_whole = all(" " in part and part.count("(") == part.count(")") for part in parts)
    return parts if parts and are_whole else [text]


@lru_cache(maxsize=256)  # A row's names are compared with each of its addresses.
def words_of(name: str) -> tuple[str, ...]:
    """Return a name's plain words, without a remark in brackets."""
    return tuple(words_in(name[:_LONGEST_NAME].partition("(")[0]))


def may_be_one_name(one: str, other: str) -> bool:
    """Say whether the names differ only in order, initials or a further word."""
    shorter, longer = sorted((words_of(one), words_of(other)), key=len)
    initials = {word[0] for word in longer}
    return bool({*shorter} & {*longer}) and all(
        word in longer or word in initials or word[0] in longer for word in shorter
    )


def is_spelt_by(name: str, email: str) -> bool:
    """Say whether the part before the @ is made of the name's words and initials, as `asilva` is
    of Ana Silva's."""
    user = rest = letters_in(email.partition("@")[0]).rstrip(digits)
    words, initials = words_of(name), set()
    if not any(word in user for word in words):
        return False
    for word in sorted(words, key=len, reverse=True):
        if len(word) > 1 and word in rest:
            rest = rest.replace(word, "", 1)
        else:
            initials.add(word[0])
    return rest != user and len(rest) <= len(initials) and initials.issuperset(rest)
