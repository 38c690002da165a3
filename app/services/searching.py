"""Narrow a list to the rows that hold some words.

Text is stored as it was typed, so `é` may be one character or two. Postgres's `normalize` works
only in a UTF8 database, and `unaccent` is an extension that the service's role may not install. So
each word becomes a pattern of all its spellings. In an SQL_ASCII database a pattern goes by bytes,
which is why spellings are alternatives, and not a class in brackets.
"""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator
from functools import cache

from sqlalchemy import ColumnElement, SQLColumnExpression, and_, func, true

# Accents can be a class, if it is no range: even by bytes, it then matches no letter in common use.
_ACCENT = "[{}]".format("".join(map(chr, range(0x300, 0x370))))
_MOST_PARTS = 3
"""The most parts that one character has, without its accents. That is a Korean syllable."""
_MOST_PATTERNS = 25
"""Postgres keeps 32 patterns compiled. With more, it would compile them all again for each row."""


def holds_words(
    words: str | None, *columns: SQLColumnExpression[str | None]
) -> ColumnElement[bool]:
    """Match rows that have each word somewhere in the columns, whatever its case, its accents and
    its Unicode form."""
    text = func.concat_ws(" ", *columns)
    patterns = list(map(_pattern, unicodedata.normalize("NFC", words or "").split()))
    if surplus := patterns[_MOST_PATTERNS:]:
        patterns[_MOST_PATTERNS:] = ["^" + "".join(f"(?=.*(?:{one}))" for one in surplus)]
    return and_(true(), *map(text.regexp_match, patterns))


def _pattern(word: str) -> str:
    """Match any spelling of the word. The word itself is given too, since Arabic's vowel signs can
    come between the parts of a letter."""
    return f"{_ACCENT}*".join(_letter_patterns(_plain(word))) + f"|{re.escape(word)}"


def _letter_patterns(plain: str) -> Iterator[str]:
    """Yield a pattern for each letter. Parts that one character can stand for are one letter."""
    spellings = _other_spellings()
    while plain:
        starts = (plain[:length] for length in range(_MOST_PARTS, 1, -1))
        letter = next((start for start in starts if start in spellings), plain[0])
        yield "(?:{})".format("|".join(map(re.escape, [letter, *spellings.get(letter, "")])))
        plain = plain.removeprefix(letter)


@cache
def _other_spellings() -> dict[str, str]:
    """Map each plain letter to the other characters that stand for it, such as `e` to `EÈÉè…`."""
    spellings: defaultdict[str, str] = defaultdict(str)
    for character in map(chr, range(0x10000)):
        if character != unicodedata.normalize("NFD", character).lower():
            spellings[_plain(character)] += character
    return dict(spellings)


def _plain(text: str) -> str:
    """Take the text's letters apart, drop their accents, and put each in lower case."""
    parts = re.sub(_ACCENT, "", unicodedata.normalize("NFD", text))
    return "".join(map(str.lower, parts))
