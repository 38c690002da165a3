"""Watch the columns that an import passes over, in case one bears on the outcome."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from app.formats.cells.bids import denies_conflict
from app.formats.cells.statuses import meaning_of
from app.formats.cells.text import is_no
from app.formats.content import FileContent
from app.formats.recognition.headers import Header
from app.schemas.addresses import without_look_alikes

_ADDRESS = re.compile(r"(?<![\w.+-])(?<!\w')[\w.+-]++(?:'[\w.+-]++)*+@[\w-]+(?:\.[\w-]+)+")
_ABOUT_CONFLICTS = re.compile(r"conflict|collaborator|\bcoi\b", re.IGNORECASE)
_ABOUT_THE_COMMITTEE = re.compile(
    r"^(?!.*author).*(review|chair|shepherd|\bpc\b|signature|readers|writers)", re.IGNORECASE
)
_SAYS_WHO_IS_OUT = re.compile(r"withdr[ae]w|desk.?reject|disabled", re.IGNORECASE)
_NOT_REVIEWING = re.compile(r"disabled|inactive|declined|suspended", re.IGNORECASE)
_LONGEST_STATUS = 60


class UnreadColumns:
    def __init__(self) -> None:
        self._addresses: defaultdict[str, set[str]] = defaultdict(set)
        self._statuses: Counter[str] = Counter()
        self._conflicts: Counter[str] = Counter()

    def worth_watching(self, header: Header, *, only_for_conflicts: bool) -> list[int]:
        """Return the unread columns to look at. A million bids leave no time for them all."""
        used = set(header.used_columns)
        return [
            at
            for at, name in enumerate(header.names)
            if name and at not in used
            if not only_for_conflicts or _ABOUT_CONFLICTS.search(name)
        ]

    def look_at(self, names: Sequence[str], columns: Sequence[int], cells: Sequence[Any]) -> None:
        for at in columns:
            name, text = names[at], str(cells[at] or "")
            if _ABOUT_CONFLICTS.search(name):
                is_a_count = text.isdigit() and name.casefold() == "conflicts"  # As CMT has it.
                self._conflicts[name] += bool(text) and not (is_a_count or denies_conflict(text))
            elif "@" in text and not _ABOUT_THE_COMMITTEE.search(name):
                self._addresses[name].update(_ADDRESS.findall(without_look_alikes(text.lower())))
            elif len(text) <= _LONGEST_STATUS:
                self._statuses[name] += _marks_as_out(name, text)

    def warnings(self, content: FileContent) -> Iterator[str]:
        for name, count in (+self._conflicts).items():
            yield (
                f"The column {name!r} was not read, and speaks of conflicts in {count} rows. "
                "Declare any that matter."
            )
        for name, count in (+self._statuses).items():
            yield (
                f"The column {name!r} was not read, and may mark {count} rows as out of the round. "
                "Check them."
            )
        if content.kind != "submissions" or not self._addresses:
            return
        authors = (entry.fields.get("authors", ()) for entry in content.submissions.values())
        known = {author.get("email") for listed in authors for author in listed}
        known |= {person for person, _ in content.conflicts}
        for name, addresses in self._addresses.items():
            if others := len(addresses - known):
                yield (
                    f"The column {name!r} was not read, and holds {others} further addresses. If "
                    "they are authors', choose that column as theirs."
                )


def _marks_as_out(name: str, text: str) -> bool:
    if name.casefold().strip("?") in ("active", "enabled"):
        return bool(text) and is_no(text)
    if _SAYS_WHO_IS_OUT.search(name):
        return not is_no(text)
    return bool(_NOT_REVIEWING.fullmatch(text)) or meaning_of(text) == "out"
