"""Find submissions that may be one work, sent more than once."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from typing import NamedTuple

from app.groups import linked
from app.matching.links import document_at
from app.matching.similar_texts import similar_pairs
from app.matching.words import letters_in, words_in

MOST_COPIES = 5
"""What more submissions than this have in common is a template or a placeholder."""

_PLACEHOLDER_WORDS = frozenset(
    """
    a abstract added an and announced as attached attachment available be below come coming
    confirmed decided description determined document draft file follow follows for full here in
    invited is keynote later lightning link my n na no none not null panel paper pdf pending
    placeholder please poster presentation proposal provided see session slides soon submission
    submitted talk tba tbc tbd test the title to todo tutorial untitled will workshop x xxx yet
    """.split()  # noqa: SIM905
)
_LONGEST_PLACEHOLDER = 100
_SHORTEST_ABSTRACT = 15


class Work(NamedTuple):
    id: str
    title: str
    abstract: str | None = None
    url: str | None = None
    sender: Hashable = None
    """Anything that tells its first author from others, if it has one."""


def likely_duplicates(
    works: Sequence[Work], suspected: Iterable[Sequence[str]] = ()
) -> list[list[str]]:
    """Return the ids of each group of works that share a title or a link, or have nearly the same
    abstract. `suspected` has any groups of ids that were found in another way. The groups, and the
    ids in each, keep the works' order."""
    titles = [_telling_letters(_with_signs_spelt(work.title)) for work in works]
    abstracts = [_telling_letters(work.abstract or "", _SHORTEST_ABSTRACT) for work in works]
    documents = [work.url and document_at(work.url) for work in works]

    # Even in a small round, a link that most submissions have is to a folder or a programme.
    most_links = max(2, min(MOST_COPIES, len(works) // 2))
    alike = [group for group in _sharing(enumerate(documents)) if len(group) <= most_links]
    for group in (
        *_sharing(enumerate(titles)),
        *_sharing(enumerate(abstracts)),
        *linked(similar_pairs(abstracts)),
    ):
        if len(group) <= MOST_COPIES:
            alike.append(group)
        else:  # Even so, one person may have sent theirs twice.
            alike += _sharing((at, works[at].sender) for at in group)
    position = {work.id: at for at, work in enumerate(works)}
    alike += ([position[id_] for id_ in group if id_ in position] for group in suspected)
    groups = sorted(map(sorted, linked(alike)))
    return [[works[at].id for at in group] for group in groups if len(group) > 1]


def _with_signs_spelt(title: str) -> str:
    """Spell the signs that are more than punctuation, as in `Q&A`, `C++` and `C#`."""
    return title.replace("&", " and ").replace("++", "pp").replace("C#", "C sharp")


def _telling_letters(text: str, at_least: int = 1) -> str:
    """Return the text's letters, or none if it only stands in for a text, as `TBD` does."""
    letters = letters_in(text)
    is_placeholder = len(text) <= _LONGEST_PLACEHOLDER and (
        letters in _PLACEHOLDER_WORDS or _PLACEHOLDER_WORDS.issuperset(words_in(text))
    )
    is_filler = letters.startswith("loremipsum")
    return "" if is_placeholder or is_filler or len(letters) < at_least else letters


def _sharing(keyed: Iterable[tuple[int, Hashable]]) -> Iterator[list[int]]:
    """Yield each group of positions that have one key. An empty key is shared with none."""
    groups = defaultdict(list)
    for at, key in keyed:
        if key:
            groups[key].append(at)
    return (group for group in groups.values() if len(group) > 1)
