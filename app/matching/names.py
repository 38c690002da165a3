"""Read people's names, and find those whom a name may mean."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from app.matching.words import spellings_of, words_in

Name = tuple[str, ...]
"""A name's plain words, with the family name last as far as that can be told."""

PARTICLES = frozenset(
    "al bin da das de del della den der di dos du el la le ten ter van von".split()  # noqa: SIM905
)

_TITLES = frozenset(
    """
    assoc associate assistant asst dipl doctor dott dr dra drs frau habil herr miss mme mr mrs ms mx
    pd phd prof profa professor rer rev sir univ
    """.split()  # noqa: SIM905
)
_TITLES_OR_GIVEN_NAMES = frozenset({"doc", "eng", "hon", "ing", "ir", "med", "nat", "phil"})
_SUFFIXES = frozenset("bsc dphil esq frs ii iii iv jr junior mba md mph msc phd sr".split())  # noqa: SIM905
_DOTTED_DEGREE = re.compile(r"\b(?:ph|d|m|b)\.\s?(?:d|phil|sc)\b\.?\s*(?=$|,)", re.IGNORECASE)
_IN_BRACKETS = re.compile(r'[(\[{<（][^()\[\]{}<>（）]*[)\]}>）]|["“][^"“”]*["”](?=\s+\w)')  # noqa: RUF001
_BETWEEN_PARTS = re.compile(r"[,;/|&:(\n，、]|\s(?:[-–—@]|and|at|et al)(?:\s|\.|$)")  # noqa: RUF001
_BETWEEN_PEOPLE = re.compile(r"[;&]|\sand\s")
_DIGITS = re.compile(r"\d+")
_MOST_WORDS = 8
_SHORTEST_LONE_WORD = 4


@dataclass(slots=True)
class Identity:
    """All the names and addresses by which one person is known."""

    names: list[str] = field(default_factory=list)
    addresses: list[str] = field(default_factory=list)


def readings_of(text: str) -> set[Name]:
    """Return the names that the text may give, without titles, degrees or an affiliation.

    There can be several, since a comma means one thing in `García López, María` and another in
    `Dara Novak, Charles University`.
    """
    readings: set[Name] = set()
    for spelling in spellings_of(text):
        bare = _DOTTED_DEGREE.sub("", _IN_BRACKETS.sub(" ", spelling))
        pieces = _BETWEEN_PARTS.split(bare)
        parts = [name for piece in pieces if (name := _without_titles(words_in(piece)))]
        if len(parts) > 1:
            readings.add(parts[1] + parts[0])
        if parts and (len(parts) == 1 or len(parts[0]) > 1):
            readings.add(parts[0])
    return readings


def _without_titles(words: list[str]) -> Name:
    words = [word for word in words if not word.isdigit()]
    while words and words[-1] in _SUFFIXES:
        del words[-1]
    while len(words) > 1 and (
        words[0] in _TITLES or (len(words) > 2 and words[0] in _TITLES_OR_GIVEN_NAMES)
    ):
        del words[0]
    return tuple(words[:_MOST_WORDS])


def local_part(address: str) -> str:
    """Return what stands before the `@` and any `+tag`."""
    return address.partition("@")[0].partition("+")[0]


def spelt_by(address: str) -> Name:
    """Return the words of an address's local part: `dara` and `novak` for `dara.novak84@`."""
    return _without_titles(words_in(_DIGITS.sub(" ", local_part(address))))


def shortenings_of(name: Name) -> Iterator[Name]:
    """Yield the name without middle names or a second family name, or with their initials."""
    if len(name) > 2:
        first, *middle, last = name
        yield first, last
        yield first, *(word[0] for word in middle), last
        yield from ((first, word) for word in middle if _can_stand_alone(word))
        if _can_stand_alone(middle[0]):
            yield *middle, last
        if len(middle) > 1:
            yield first, *middle[1:], last


def abbreviations_of(name: Name) -> Iterator[Name]:
    """Yield the name with initials for the given names, and the family name alone."""
    *given, last = name
    if given and len(last) > 1:
        yield given[0][0], last
        yield *(word if word in PARTICLES else word[0] for word in given), last
        if len(last) >= _SHORTEST_LONE_WORD:
            yield (last,)


def _can_stand_alone(word: str) -> bool:
    return len(word) >= _SHORTEST_LONE_WORD and word not in PARTICLES


class _Keys(NamedTuple):
    """How a name is written whole, and how shortened. Two names match if one, whole, is the other
    whole or shortened. So `D. Novak` matches Dara and David Novak, who don't match each other."""

    whole: set[str]
    shortened: set[str]


def _key(name: Name) -> str:
    """Join the words, so that spaces and hyphens don't count. An initial keeps a dot, which tells
    `A. Li` from `Ali`."""
    return "".join(word + "." if len(word) == 1 and word.isascii() else word for word in name)


def _keys_of(names: Iterable[Name]) -> _Keys:
    keys = _Keys(set(), set())
    for name in names:
        orders = name, (*name[1:], name[0]), (name[-1], *name[:-1])  # The family name may be first.
        keys.whole.update(map(_key, orders))
        keys.shortened.update(map(_key, [*shortenings_of(name), *abbreviations_of(name)]))
    return keys


def _keys_of_person(person: Identity) -> _Keys:
    """Take a person's names, and those that their addresses spell. `dnovak@` counts only if no
    name says what the D stands for."""
    names = [name for text in person.names for name in readings_of(text)]
    is_named = any(len(name) > 1 for name in names)
    for address in person.addresses:
        spelt = spelt_by(address)
        if len(spelt) > 1 and not (is_named and min(len(spelt[0]), len(spelt[-1])) == 1):
            names.append(spelt)
        elif len(spelt) == 1 and not is_named:
            names.append(spelt)
            if len(word := spelt[0]) > _SHORTEST_LONE_WORD:
                names.append((word[0], word[1:]))
    return _keys_of(names)


def _keys_of_author(text: str) -> _Keys:
    """Take an entry in a list of authors, which may have a footnote's number, or several people."""
    texts = {text, *_BETWEEN_PEOPLE.split(_DIGITS.sub(" ", text))}
    return _keys_of(name for one in texts for name in readings_of(one))


class NameIndex:
    """Finds people by a name, in a time that doesn't depend on how many there are."""

    def __init__(self, people: Mapping[int, Identity]) -> None:
        # The inner dicts are sets that keep their order.
        self._by_whole: defaultdict[str, dict[int, None]] = defaultdict(dict)
        self._by_shortened: defaultdict[str, dict[int, None]] = defaultdict(dict)
        for number, person in people.items():
            keys = _keys_of_person(person)
            for key in keys.whole:
                self._by_whole[key][number] = None
            for key in keys.shortened:
                self._by_shortened[key][number] = None

    def find(self, name: str) -> list[Mapping[int, None]]:
        """Return the numbers of those whom the name may mean, in groups with the closest first.
        The groups may overlap. They aren't joined, since thousands may share a name."""
        whole, shortened = map(sorted, _keys_of_author(name))
        searches = (self._by_whole, whole), (self._by_shortened, whole), (self._by_whole, shortened)
        return [index[key] for index, keys in searches for key in keys if key in index]
