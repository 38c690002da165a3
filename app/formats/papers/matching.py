"""Decide which submission a file belongs to: by an id in its name, or else by a guess.

A guess rests on an author's name in the file's name, or on the title, there or on the first page.
It is made only if all of that points to one submission, and it says what it rests on.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from app.formats.papers import file_names
from app.formats.papers.file_names import Clue
from app.matching.names import Identity, NameIndex
from app.matching.words import letters_in, words_in
from app.schemas.setup.papers import MatchedFile, UnmatchedFile
from app.schemas.setup.submissions import Author
from app.wording import MOST_NAMED, short_list

Match = MatchedFile | UnmatchedFile

_NUMBER_BUT_NO_YEAR = re.compile(r"(?!20\d\d$)\d+")
_SHORTEST_TELLING_TITLE = 12
_LETTERS_BEFORE_A_TITLE = 300


@dataclass(frozen=True, slots=True)
class Entry:
    """What matching needs to know of a submission."""

    id: str
    title: str
    authors: list[Author]
    withdrawn: bool


class Matcher:
    def __init__(self, entries: Sequence[Entry]) -> None:
        self._entries = {entry.id: entry for entry in entries}
        self._live = [entry for entry in entries if not entry.withdrawn]
        self._by_loose_id = defaultdict(list)
        for entry in entries:
            self._by_loose_id[_loosely(entry.id)].append(entry)

    def by_name(self, file: str) -> Match | None:
        """Match a file by an id in its name or its folders. If it has none, return None."""
        if (extension := file_names.extension_of(file)) not in ("pdf", None):
            advice = "Unpack it, and send" if extension == "zip" else "Ask for a PDF, and send"
            return UnmatchedFile(file=file, reason=f"It is no PDF. {advice} that.")
        of_folders = list(file_names.clues_in_folders(file))
        if of_cmt := next((clue for clue in of_folders if clue.kind == "sure"), None):
            if not (known := self._first_known([of_cmt])):
                return _no_such_submission(file, [of_cmt])
            is_doubtful = file_names.is_other_matter(file_names.stem_of(file))
            return self._by_clue(file, known._replace(kind="guess") if is_doubtful else known)

        of_name = list(file_names.clues_in_name(file))
        folder, name = self._first_known(of_folders), self._first_known(of_name)
        if folder and name and folder.id != name.id:
            reason = f"Its folder has the number of {folder.id}, but its name that of {name.id}."
            return UnmatchedFile(file=file, reason=reason, candidates=[folder.id, name.id])
        clue = folder if folder and (folder.kind == "other_field" or not name) else name
        return self._by_clue(file, clue) if clue else _no_such_submission(file, of_name)

    def by_content(self, file: str, named: MatchedFile | None, first_page: str) -> Match:
        """Check the match that a file's name gave against its first page, or else make a guess."""
        if named is None:
            return self.by_guess(file, first_page)
        if other := self.other_title_in(first_page, named.submission):
            reason = f"Its name points to {named.submission}, but it has the title of {other}."
            return UnmatchedFile(file=file, reason=reason, candidates=[named.submission, other])
        return named

    def other_title_in(self, text: str, id_: str) -> str | None:
        """Return the submission whose title the text starts with, if it lacks that of this one."""
        if letters_in(self._entries[id_].title) in letters_in(text):
            return None
        return next((entry.id for entry in self._titled(text)), None)

    def by_guess(self, file: str, first_page: str = "") -> Match:
        stem = file_names.stem_of(file)
        name = file_names.uploader_in(file) or (stem if len(words_in(stem)) > 1 else "")
        theirs = self._written_by(name)
        titled = self._titled(first_page) or self._titled(stem)
        if len(theirs) > 1:  # Among one person's few submissions, a short title tells too.
            texts = letters_in(first_page)[:_LETTERS_BEFORE_A_TITLE], letters_in(stem)
            titled = titled or _longest([one for one in theirs if _is_in_any(one.title, texts)])

        fitting = (
            [one for one in titled if one in theirs] if titled and theirs else titled or theirs
        )
        if len(fitting) == 1:
            grounds = {"its title": titled, f"the author's name, {name}": theirs}
            used = " and ".join(ground for ground, found in grounds.items() if found)
            doubt = f"It has no id, and was matched by {used}."
            return MatchedFile(file=file, submission=fitting[0].id, doubt=doubt)
        candidates = list(dict.fromkeys(one.id for one in fitting or [*titled, *theirs]))
        reason = "Neither its name nor its first page shows which submission it belongs to."
        if candidates:
            reason = f"It could belong to any of these submissions: {short_list(candidates)}."
        return UnmatchedFile(
            file=file, reason=reason, candidates=candidates[:MOST_NAMED], unclear=True
        )

    def _titled(self, text: str) -> list[Entry]:
        """Return the submissions whose title stands near the start of the text."""
        letters = letters_in(text)
        found = (
            entry
            for at in range(min(len(letters), _LETTERS_BEFORE_A_TITLE))
            for title, entry in self._by_start.get(letters[at : at + _SHORTEST_TELLING_TITLE], ())
            if letters.startswith(title, at)
        )
        return _longest(list({entry.id: entry for entry in found}.values()))

    def _first_known(self, clues: Iterable[Clue]) -> Clue | None:
        """Return the first clue to a submission of this round, with the id as the round has it."""
        for clue in clues:
            alike = self._by_loose_id.get(_loosely(clue.id), [])
            if clue.id in self._entries:
                return clue
            if clue.id and len(alike) == 1:
                return clue._replace(id=alike[0].id)
        return None

    def _by_clue(self, file: str, clue: Clue) -> Match:
        fits_its_title = letters_in(self._entries[clue.id].title).startswith(letters_in(clue.title))
        if (
            clue.kind == "other_field"
            or file_names.is_in_folder_of_other_matter(file)
            or (not fits_its_title and file_names.is_other_matter(clue.title))
        ):
            reason = f"It seems to be another file of submission {clue.id}, and not its paper."
            return UnmatchedFile(file=file, reason=reason, candidates=[clue.id])
        if clue.kind == "sure" and fits_its_title and not self._written_by(clue.prefix):
            return MatchedFile(file=file, submission=clue.id)
        if other := self.other_title_in(clue.title, clue.id):
            reason = f"Its name has the number of {clue.id}, but the title of {other}."
            return UnmatchedFile(file=file, reason=reason, candidates=[clue.id, other])
        doubt = "It was matched only by a number in its name, and may be some other file."
        return MatchedFile(file=file, submission=clue.id, doubt=doubt)

    def _written_by(self, name: str) -> list[Entry]:
        groups = self._by_author.find(name) if name else []
        return [self._live[at] for at in groups[0]] if groups else []

    @cached_property
    def _by_author(self) -> NameIndex:
        return NameIndex({at: _as_one(entry.authors) for at, entry in enumerate(self._live)})

    @cached_property
    def _by_start(self) -> Mapping[str, list[tuple[str, Entry]]]:
        """The titles that are long enough to tell, by their first letters."""
        titles = defaultdict(list)
        for entry in self._live:
            if len(title := letters_in(entry.title)) >= _SHORTEST_TELLING_TITLE:
                titles[title[:_SHORTEST_TELLING_TITLE]].append((title, entry))
        return titles


def without_rivals(matches: Sequence[Match], contents: Sequence[object]) -> list[Match]:
    """Unmatch the files that would be one submission's paper, and whose contents differ. A file
    that is sure stays, if the others are guesses."""
    claims: defaultdict[str, list[tuple[MatchedFile, object]]] = defaultdict(list)
    for match, content in zip(matches, contents, strict=True):
        if isinstance(match, MatchedFile):
            claims[match.submission].append((match, content))
    winning = {id_: _undisputed(claimed) for id_, claimed in claims.items()}

    def settled() -> Iterator[Match]:
        for match, content in zip(matches, contents, strict=True):
            if isinstance(match, MatchedFile) and content not in winning[match.submission]:
                id_ = match.submission
                reason = f"Another file seems to be the paper of {id_} too. Choose one of them."
                yield UnmatchedFile(
                    file=match.file, reason=reason, candidates=[id_], unclear=bool(match.doubt)
                )
            else:
                yield match

    return list(settled())


def _undisputed(claimed: Sequence[tuple[MatchedFile, object]]) -> set[object]:
    sure = {content for match, content in claimed if match.doubt is None}
    contents = sure or {content for _, content in claimed}
    return contents if len(contents) == 1 else set()


def _no_such_submission(file: str, clues: Sequence[Clue]) -> UnmatchedFile | None:
    """Refuse a file whose name plainly has an id. A year is none, so that file may be guessed."""
    for clue in clues:
        if clue.kind != "guess" and not clue.title and _NUMBER_BUT_NO_YEAR.fullmatch(clue.id):
            return UnmatchedFile(file=file, reason=f"The round has no submission {clue.id}.")
    return None


def _loosely(id_: str) -> str:
    return id_.casefold().lstrip("0")


def _as_one(authors: Sequence[Author]) -> Identity:
    return Identity(
        names=[name for author in authors if (name := author.get("name"))],
        addresses=[address for author in authors if (address := author.get("email"))],
    )


def _is_in_any(title: str, texts: Sequence[str]) -> bool:
    letters = letters_in(title)
    return bool(letters) and any(letters in text for text in texts)


def _longest(entries: Sequence[Entry]) -> list[Entry]:
    """Drop each submission whose title is only a part of another's."""
    titles = {letters_in(entry.title) for entry in entries}
    parts = {one for one in titles if any(one != other and one in other for other in titles)}
    return [entry for entry in entries if letters_in(entry.title) not in parts]
