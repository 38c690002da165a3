"""Say whether a text gives away a person's name or address."""

import re
from collections.abc import Collection, Iterator

from app.matching import names
from app.matching.names import Identity, Name
from app.matching.words import letters_in, spellings_of, words_in

_USUAL_IN_LINKS = frozenset(
    """
    abs abstract admin anon anonymous app author authors blog code conf conference contact data
    demo dev doc docs doi draft edit file files final forum git github hello home html info lab
    mail main master net office org page pages paper papers pdf post poster project research
    review share site slides speaker submission submissions talk talks team test user video view
    web workshop www
    """.split()  # noqa: SIM905
)
_WITHIN_A_WORD = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])|\d+")
_RANDOM_ID = re.compile(r"(?<![\w-])(?=[\w-]*[A-Z])(?=[\w-]*[A-Za-z]\d{1,3}[A-Za-z])[\w-]{10,}")
_YEAR = re.compile(r"(?:19|20)\d\d")
_DIGITS = re.compile(r"\d+")
_SHORTEST_DISTINCT_WORD = 4
_SHORTEST_WITHIN_A_WORD = 8
_WORDS_OF_A_HEADING = 40


class RunningText:
    """A text such as a paper's first page, split once for all who are looked for in it."""

    def __init__(self, text: str) -> None:
        self._lower, self._words = text.lower(), words_in(_DIGITS.sub(" ", text))
        self._letters = "".join(self._words)
        self._heading = f" {' '.join(self._words[:_WORDS_OF_A_HEADING])} "

    def names(self, person: Identity) -> bool:
        """Say whether it holds one of the person's addresses or full names. A family name with only
        initials counts near the start, and not further on, where it is likelier to be a citation.
        """
        words = self._words
        if "@" in self._lower and any(_holds_address(self._lower, at) for at in person.addresses):
            return True
        return any(
            any(_is_spelt_by("".join(form), words) for form in _full_forms(name))
            or (len(name) > 1 and _has_in_a_row(words, name[0], name[-1]))
            or (len(name) > 1 and f" {name[0][0]} {name[-1]} " in self._heading)
            for name in _names_of(person)
            if any(part in self._letters for part in name if len(part) > 1 or not part.isascii())
        )


def _holds_address(text: str, address: str) -> bool:
    """Find the address by itself, or in a group such as `{ana, ben}@example.org`."""
    user, _, domain = map(re.escape, address.rpartition("@"))
    rest_of_a_group = r"(?:\s*[,;|][^@{}\[\]()]{0,300})?\s*[}\])]\s*"
    return bool(re.search(rf"(?<![\w.]){user}(?:{rest_of_a_group})?@{domain}(?![\w-])", text))


def _has_in_a_row(words: list[str], given: str, family: str) -> bool:
    """Find the names with up to two words between. A footnote's letter may cling to the last."""
    marked = {
        family,
        *(family + mark for mark in "abcdef" if len(family) >= _SHORTEST_DISTINCT_WORD),
    }
    return any(
        word == given and not marked.isdisjoint(words[at + 1 : at + 4])
        for at, word in enumerate(words)
    )


def label_names(label: str, person: Identity, title: str = "") -> bool:
    """Say whether a link or a file's name holds the person's name, a part of it, or the local part
    of an address. A word that is in the submission's `title` doesn't count by itself."""
    letters = letters_in(label)
    local_parts = [names.local_part(address) for address in person.addresses]
    if not _has_any_word(letters, " ".join([*person.names, *local_parts])):
        return False  # This is the usual case, and is much quicker than the rest.

    # Short names turn up by chance in a random id, and wherever words are cut small.
    words = words_in(_YEAR.sub(" ", _RANDOM_ID.sub(" ", label)))
    pieces = words_in(_WITHIN_A_WORD.sub(" ", label))
    ordinary = _USUAL_IN_LINKS.union(words_in(title))
    for sign in set(_signs(person, local_parts)) - ordinary:
        if _is_spelt_by(sign, words):
            return True
        if len(sign) >= _SHORTEST_DISTINCT_WORD and _is_spelt_by(sign, pieces):
            return True
    full = ("".join(form) for name in _names_of(person) for form in _full_forms(name))
    return any(len(one) >= _SHORTEST_WITHIN_A_WORD and one in letters for one in full)


def _has_any_word(letters: str, text: str) -> bool:
    """Say whether the letters hold any word of the text that is more than an initial."""
    for word in words_in(" ".join(spellings_of(text))):
        if word.rstrip("0123456789") in letters and (len(word) > 1 or not word.isascii()):
            return True
    return False


def _names_of(person: Identity) -> set[Name]:
    """Return the person's names, and any that an address such as `ana.silva@` spells."""
    spelt = {name for name in map(names.spelt_by, person.addresses) if len(name) > 1}
    return spelt.union(*map(names.readings_of, person.names))


def _full_forms(name: Name) -> Iterator[Name]:
    """Yield the ways to write a name of several words, with the family name last or first. A name
    in a script without spaces has one way."""
    if len(name) == 1 and not name[0].isascii():
        yield name
    elif len(name) > 1:
        for form in (name, *names.shortenings_of(name)):
            yield form
            yield form[-1], *form[:-1]


def _signs(person: Identity, local_parts: Collection[str]) -> Iterator[str]:
    """Yield the letters of everything that would point to the person in a link."""
    yield from (letters for one in local_parts if len(letters := letters_in(one)) > 2)
    for name in _names_of(person):
        *given, family = name
        yield from map("".join, _full_forms(name))
        initialled = map("".join, names.abbreviations_of(name))
        yield from (one for one in initialled if len(one) > _SHORTEST_DISTINCT_WORD)
        yield from (
            word
            for word in given
            if len(word) >= _SHORTEST_DISTINCT_WORD and word not in names.PARTICLES
        )
        if len(family) > 1:
            yield family


def _is_spelt_by(letters: str, words: list[str]) -> bool:
    """Say whether one word, or several in a row, have exactly these letters."""
    for start, word in enumerate(words):
        joined, end = word, start + 1
        while joined != letters and letters.startswith(joined) and end < len(words):
            joined, end = joined + words[end], end + 1
        if joined == letters:
            return True
    return False
