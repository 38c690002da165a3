"""Guess which column gives which field, in a table that no layout fits.

A wrong guess can show reviewers who the author is, so a doubtful column is left out.
"""

import re
from collections.abc import Sequence
from typing import Any

from app.formats.cells.text import letters_of
from app.formats.fields import REPEATABLE, Field
from app.formats.layouts import own
from app.formats.recognition import links, mapping
from app.formats.recognition.headers import header_as, keys_of_row
from app.formats.rows.author_columns import OTHER_AUTHORS, says_only_addresses
from app.schemas.setup.imports import ImportKind

Rows = Sequence[list[Any]]
Guesses = dict[int, Field]
"""The field of each column that has one."""

_ADDRESSES = r"[^\s@]@[^\s@]+\.\w|^~\w"
_PAPER = r"paper|submission|proposal|talk|session|\bid\b"

# For each field: what its header tends to say, and what most of its cells must hold.
_SIGNS: dict[Field, tuple[str, str]] = {
    "id": (rf"^\W*(({_PAPER})\W*)?(id|no|nr|number|#)\W*$", ""),
    "title": (
        r"^(?!.*\b(job|section|academic) title)"
        r".*(\btit(le|el|re)|t[ií]tulo|(talk|paper|project) name)",
        "",
    ),
    "abstract": (r"^(?!.*(yourself|speaker|author)).*(abstract|summary|description)|^content$", ""),
    "topics": (r"topic|keyword|subject|(^|research |primary |secondary )areas?\b", ""),
    "url": ("", r"^https?://"),
    "status": (r"^\W*(\w+ )?(status|decision)\W*$", ""),
    "email": ("", _ADDRESSES),
    "given_name": (r"first|given|forename", ""),
    "family_name": (r"last name|family|surname", ""),
    "name": (r"name", ""),
    "reviewer": (r"review|mail|member|user|person|who|\bpc\b", _ADDRESSES),
    "submission": (rf"^(?!.*title).*({_PAPER}|#)", ""),
    "bid": (r"bid|pref|score|interest|affinity|liking|rating", ""),
    "conflict": (r"conflict|\bcoi\b", ""),
}
_NO_AUTHOR = re.compile(
    r"review|referee|editor|supervis|advis|mentor|chair|judge|shepherd|moderator|organi[sz]er"
    r"|conflict|assign|modified|approv|manager|sponsor|emergency|billing|comment|notes",
    re.IGNORECASE,
)
_AUTHOR = re.compile(r"author|speaker|presenter", re.IGNORECASE)
_MAY_BE_AN_AUTHOR = re.compile(r"mail|address|contact|person|people|team|member", re.IGNORECASE)
_THEIRS = re.compile(r"\btheir\b", re.IGNORECASE)
_SENDER = re.compile(r"^(?!.*(author|speaker)).*(owner|submitter|contact|recipient)", re.IGNORECASE)
_NAMES = re.compile(
    r"(?=.*(name|author|speaker|presenter))(name|author|speaker|presenter|your|full|first|given|fore"
    r"|middle|last|family|sur|primary|main|co|other|additional|further|second|third|all|of|the|s|\d)+"
)


def guess_map(names: Sequence[str], rows: Rows, kind: ImportKind) -> mapping.ColumnMap:
    fields = mapping.fields_of(kind)
    guesses = _authors(names, rows) if "authors" in fields else {}
    for field in _SIGNS:
        if field in fields and (field != "reviewer" or kind != "submissions"):
            free = (at for at, name in enumerate(names) if name and at not in guesses)
            fitting = [at for at in free if _fits(field, at, names, rows)]
            guesses |= dict.fromkeys(fitting if field in REPEATABLE else fitting[:1], field)

    # A column with one of our own headers is read even if it isn't mapped, so the guess shows it.
    for field, columns in header_as(
        own.BY_KIND[kind], names, keys_of_row(names), 0
    ).columns.items():
        if field != "url" and field not in guesses.values():
            guesses |= {at: field for at in columns if at not in guesses}
    return [(guesses[at], names[at]) for at in sorted(guesses)]


def _fits(field: Field, at: int, names: Sequence[str], rows: Rows) -> bool:
    in_header, in_cells = _SIGNS[field]
    if field == "url" and not links.gives_the_paper(at, names, rows):
        return False
    if field in ("title", "abstract") and links.ABOUT_A_PERSON.search(names[at]):
        return False
    if field == "abstract" and _mostly_holds(rows, at, r"^https?://\S*$"):
        return False
    return bool(re.search(in_header, names[at][:200], re.I)) and _mostly_holds(rows, at, in_cells)


def _authors(names: Sequence[str], rows: Rows) -> Guesses:
    """Find the columns of the authors' and co-authors' names and addresses."""
    possible = [
        at
        for at, name in enumerate(names)
        if name and not (_NO_AUTHOR.search(name) or links.ABOUT_A_PERSON.search(name))
        if not any(isinstance(cell, dict) for cell in _filled(rows, at))
    ]
    addresses = _address_columns(possible, names, rows)
    of_names = [at for at in possible if at not in addresses and _has_names(at, names, rows)]
    others = {at for at in possible if OTHER_AUTHORS.search(names[at])}
    others |= {at for at in addresses if at - 1 in others and _THEIRS.search(names[at])}
    # Whoever sent it in is only a contact, if the authors' own addresses are there too.
    senders = [at for at in addresses if at not in others and _SENDER.search(names[at])]
    guesses: Guesses = (
        dict.fromkeys(senders, "contacts") if {*addresses} - {*senders, *others} else {}
    )

    sides: list[tuple[Field, Field, set[int]]] = [
        ("authors", "author_emails", {*possible} - others),
        ("coauthors", "coauthor_emails", others),
    ]
    for people, their_addresses, side in sides:
        named = side.intersection(of_names)
        unplaced = side.intersection(addresses) - guesses.keys()
        guesses |= dict.fromkeys(named, people)
        guesses |= dict.fromkeys(unplaced, their_addresses if named else people)
    return guesses


def _address_columns(possible: Sequence[int], names: Sequence[str], rows: Rows) -> list[int]:
    """Return those whose headers speak of authors' addresses or, failing that, the first to hold
    any. That of a seventh author may well be empty in the first rows."""

    def is_an_authors(at: int) -> bool:
        if _AUTHOR.search(names[at]):
            return at in holding or (says_only_addresses(names[at]) and not _filled(rows, at))
        return at in holding and bool(_MAY_BE_AN_AUTHOR.search(names[at]))

    holding = [at for at in possible if _mostly_holds(rows, at, _ADDRESSES)]
    found = list(filter(is_an_authors, possible))
    has_a_first_author = any(not OTHER_AUTHORS.search(names[at]) for at in found)
    return found if has_a_first_author else sorted({*found, *holding[:1]})


def _has_names(at: int, names: Sequence[str], rows: Rows) -> bool:
    name = names[at][:100]
    if "name" in name.partition("(")[0].casefold():
        name = re.sub(r"\((?!author|speaker).*", "", name, flags=re.IGNORECASE)  # A remark.
    is_in_use = _AUTHOR.search(name) or _filled(rows, at)
    return bool(is_in_use and _NAMES.fullmatch(letters_of(name)))


def _filled(rows: Rows, column: int) -> list[Any]:
    return [row[column] for row in rows if column < len(row) and row[column]]


def _mostly_holds(rows: Rows, column: int, pattern: str) -> bool:
    """Say whether a third of the column's filled cells fit. Many may say `none`, or the like."""
    cells = _filled(rows, column)
    fitting = sum(bool(re.search(pattern, str(cell)[:2_000])) for cell in cells)
    return not pattern or (fitting > 0 and 3 * fitting >= len(cells))
