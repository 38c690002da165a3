"""Read and change stored submissions. This module owns the writes to `submissions`.

The use cases that call these functions check the round's state, and log the change.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any
from unicodedata import normalize

from sqlalchemy import (
    Text,
    and_,
    any_,
    bindparam,
    case,
    column,
    delete,
    exists,
    func,
    literal,
    select,
    update,
)
from sqlalchemy.dialects.postgresql import JSONB, JSONPATH, aggregate_order_by

from app.assignment import committee
from app.db import bulk
from app.db.connections import to_json
from app.db.expressions import Column, Query, array_of, in_round, is_in_set, is_one_of, update_each
from app.db.tables import Papers, People, Rounds, Seats, Submissions
from app.schemas.fields import Page
from app.schemas.setup.submissions import Author, Submission
from app.services import stored_round
from app.services.access import people
from app.services.context import Transaction
from app.services.errors import NotFound
from app.services.paging import PageRequest, fetch_page
from app.services.searching import holds_words

WAS_IN_AT_THE_OPENING = Submissions.pseudonym.is_not(None)
COUNTS_IN_N = WAS_IN_AT_THE_OPENING | ~Submissions.withdrawn
"""True of every submission but those that were withdrawn before the opening."""

_HOLDER = (
    select(Seats.person)
    .where(in_round(Seats), Seats.submission == Submissions.id)
    .correlate(Submissions)
    .scalar_subquery()
)
_SELECT = select(
    Submissions.id,
    Submissions.title,
    Submissions.abstract,
    Submissions.url,
    Submissions.topics,
    Submissions.authors,
    Submissions.withdrawn,
    people.email_of(_HOLDER).label("reviewer"),
).where(in_round(Submissions))
SELECT_STORED = _SELECT.add_columns(
    Submissions.author_ids,
    Submissions.reviewer_named,
    Submissions.named_reviewer,
    Submissions.former_seat,
    Submissions.submitter,
    _HOLDER.label("holder"),
    people.email_of(Submissions.named_reviewer).label("named_address"),
)
"""Selects the fields of a `StoredSubmission`."""
PAPER = (
    select(
        func.jsonb_build_object("size", Papers.size, "pages", Papers.pages, "sha256", Papers.sha256)
    )
    .where(in_round(Papers), Papers.sha256 == Submissions.paper)
    .scalar_subquery()
    .cast(JSONB)
    .label("paper")
)
"""Selects a submission's `Paper`, or null."""
SUBMITTER_EMAIL = people.email_of(Submissions.submitter)
SEARCHED = (
    Submissions.id,
    Submissions.title,
    Submissions.abstract,
    func.array_to_string(Submissions.topics, " "),
)
"""The columns that anyone who may see a submission may search."""

_FIND = SELECT_STORED.where(is_one_of(Submissions.id, bindparam("ids")))
_UPDATE = update(Submissions).where(in_round(Submissions))
_WHICH = bindparam("which", type_=Submissions.id.type)
_UPDATE_ONE = _UPDATE.where(Submissions.id == _WHICH)


@dataclass(slots=True)
class Content:
    """What an organizer says of a submission, with its people as numbers."""

    id: str
    title: str
    abstract: str | None
    url: str | None
    topics: list[str]
    authors: list[Author]
    author_ids: list[int]
    """The number of each author who has an address, without repeats."""
    reviewer_named: bool
    named_reviewer: int | None
    """Whom the organizer named to review for it. If they named nobody, it is exempt."""

    @property
    def wanted_holder(self) -> int | None:
        """Who should hold the seat that backs it, unless a cap on seats passes that on."""
        return self.named_reviewer if self.reviewer_named else next(iter(self.author_ids), None)

    @property
    def people(self) -> set[int | None]:
        return {*self.author_ids, self.named_reviewer}


@dataclass(slots=True)
class StoredSubmission(Content):
    withdrawn: bool
    holder: int | None
    """Who holds the seat that backs it."""
    reviewer: str | None
    """The holder's address."""
    named_address: str | None
    former_seat: int | None
    submitter: int | None
    """Who sent it in, if it came by the call."""


def _as_shown(tx: Transaction) -> Query:
    """Select the API's columns, with `reviewer_named` if seats are capped."""
    has_a_cap = tx.round.settings.max_seats_per_person is not None
    shown = _SELECT.add_columns(PAPER, SUBMITTER_EMAIL.label("submitter"))
    return shown.add_columns(Submissions.reviewer_named) if has_a_cap else shown


async def get(tx: Transaction, submission: str) -> Submission:
    found = await tx.first(Submission, _as_shown(tx).where(Submissions.id == submission))
    if found is None:
        raise NotFound(f"The round has no submission {submission}.")
    return found


async def list_all(
    tx: Transaction, paging: PageRequest, words: str | None, ids: Sequence[str] | None
) -> Page[Submission]:
    authors = func.jsonb_path_query_array(Submissions.authors, literal("$[*].*", JSONPATH)).cast(
        Text
    )
    query = _as_shown(tx).where(holds_words(words, *SEARCHED, authors))
    if ids is not None:
        query = query.where(is_one_of(Submissions.id, ids))
    return await fetch_page(tx, Submission, query, Submissions.position, paging)


async def find(tx: Transaction, ids: Iterable[str]) -> dict[str, StoredSubmission]:
    """Return those of the submissions that the round has, by id."""
    found = await tx.all(StoredSubmission, _FIND, ids=list(ids))
    return {submission.id: submission for submission in found}


async def existing_ids(tx: Transaction, ids: Iterable[str]) -> set[str]:
    query = select(Submissions.id).where(in_round(Submissions), is_one_of(Submissions.id, set(ids)))
    return set(await tx.values(query))


async def all_ids(tx: Transaction) -> list[str]:
    query = select(Submissions.id).where(in_round(Submissions))
    return await tx.values(query.order_by(Submissions.position))


async def was_in_at_the_opening(tx: Transaction, submission: str) -> bool:
    is_it = in_round(Submissions) & (Submissions.id == submission)
    return await tx.value(select(exists().where(is_it, WAS_IN_AT_THE_OPENING)))


async def withdrawn_ids(tx: Transaction) -> set[str]:
    query = select(Submissions.id).where(in_round(Submissions), Submissions.withdrawn)
    return set(await tx.values(query))


async def count_all(tx: Transaction) -> int:
    return await tx.value(select(func.count()).where(in_round(Submissions)))


async def count_active(tx: Transaction) -> int:
    """Count the submissions that are not withdrawn."""
    return await tx.value(select(func.count()).where(in_round(Submissions), ~Submissions.withdrawn))


async def add(tx: Transaction, new: Sequence[Content]) -> None:
    positions = await stored_round.take_numbers(tx, Rounds.last_position, len(new))
    columns = [
        *(Submissions.round_id, Submissions.position, Submissions.id, Submissions.title),
        *(Submissions.abstract, Submissions.url, Submissions.authors, Submissions.author_ids),
        *(Submissions.topics, Submissions.reviewer_named, Submissions.named_reviewer),
    ]
    rows = (
        (
            *(tx.round.id, position, item.id, item.title),
            *(item.abstract, item.url, to_json(item.authors), item.author_ids),
            *(item.topics, item.reviewer_named, item.named_reviewer),
        )
        for position, item in zip(positions, new, strict=True)
    )
    await bulk.copy(tx.conn, Submissions, columns, rows)
    await bulk.refresh_statistics(tx.conn, Submissions, len(new))


async def replace(tx: Transaction, changed: Sequence[Content]) -> None:
    await tx.execute_many(
        _UPDATE_ONE,
        (
            {
                _WHICH: item.id,
                Submissions.title: item.title,
                Submissions.abstract: item.abstract,
                Submissions.url: item.url,
                Submissions.authors: item.authors,
                Submissions.author_ids: item.author_ids,
                Submissions.topics: item.topics,
                Submissions.reviewer_named: item.reviewer_named,
                Submissions.named_reviewer: item.named_reviewer,
            }
            for item in changed
        ),
    )


async def change(tx: Transaction, submission: str, values: Mapping[Column[Any], object]) -> None:
    await tx.execute(_UPDATE.where(Submissions.id == submission).values(dict(values)))


async def set_papers(tx: Transaction, hashes: Mapping[str, str | None]) -> None:
    values: dict[Column[Any], Iterable[Any]] = {Submissions.paper: hashes.values()}
    if tx.round.state != "draft":
        values[Submissions.corrected_at] = [tx.now] * len(hashes)
    await tx.execute(update_each(Submissions, Submissions.id, hashes, values))


async def clear_papers(tx: Transaction) -> None:
    await tx.execute(
        _UPDATE.where(Submissions.paper.is_not(None)).values({Submissions.paper: None})
    )


async def remove(tx: Transaction, submission: str) -> list[str | None]:
    """Delete the submission, and return the hash of its paper."""
    removal = delete(Submissions).where(in_round(Submissions), Submissions.id == submission)
    return await tx.values(removal.returning(Submissions.paper))


async def remove_all(tx: Transaction) -> None:
    await tx.execute(delete(Submissions).where(in_round(Submissions)))


async def remove_person(tx: Transaction, person: int) -> None:
    """Take the person off every submission, as an author and as its named reviewer."""
    named = _UPDATE.where(Submissions.named_reviewer == person)
    await tx.execute(
        named.values({Submissions.reviewer_named: False, Submissions.named_reviewer: None})
    )
    without_them = func.array_remove(Submissions.author_ids, person)
    theirs = _UPDATE.where(Submissions.author_ids.contains([person]))
    await tx.execute(theirs.values({Submissions.author_ids: without_them}))


async def mark_withdrawn(tx: Transaction, ids: Iterable[str]) -> None:
    chosen = _UPDATE.where(is_one_of(Submissions.id, ids))
    its_seat = select(Seats.id).where(in_round(Seats), Seats.submission == Submissions.id)
    values = {Submissions.withdrawn: True, Submissions.former_seat: its_seat.scalar_subquery()}
    await tx.execute(chosen.values(values))


async def merge_people(tx: Transaction, merges: people.Merges) -> None:
    """Put the person who stays in the place of each merged author, reviewer and submitter."""
    await tx.execute(people.replace_merged(Submissions, Submissions.submitter, merges))
    await tx.execute(people.replace_merged(Submissions, Submissions.named_reviewer, merges))
    authors = func.unnest(Submissions.author_ids).table_valued("id").render_derived()
    is_merged = is_in_set(authors.c.id.cast(Text), map(str, merges))
    affected = select(Submissions.id, Submissions.author_ids).where(
        in_round(Submissions), exists().select_from(authors).where(is_merged)
    )

    def merged(authors: list[int]) -> list[int]:
        return list(dict.fromkeys(merges.get(author, author) for author in authors))

    await tx.execute_many(
        _UPDATE_ONE,
        (
            {_WHICH: id_, Submissions.author_ids: merged(authors)}
            for id_, authors in (await tx.mapping(affected)).items()
        ),
    )


async def store_clusters(tx: Transaction, placed: Mapping[str, committee.Submission]) -> None:
    clusters = [submission.cluster for submission in placed.values()]
    await tx.execute(
        update_each(Submissions, Submissions.id, placed, {Submissions.cluster: clusters})
    )


async def clear_clusters(tx: Transaction) -> None:
    placed = _UPDATE.where(Submissions.cluster.is_not(None))
    await tx.execute(placed.values({Submissions.cluster: None}))


async def store_pseudonyms(tx: Transaction, in_order: Sequence[committee.Submission]) -> None:
    """Store each submission's place in the roster as its pseudonym."""
    ids = [submission.id for submission in in_order]
    pseudonyms = {Submissions.pseudonym: range(len(in_order))}
    await tx.execute(update_each(Submissions, Submissions.id, ids, pseudonyms))


async def correct_author(tx: Transaction, person: int, changes: Mapping[str, str | None]) -> None:
    """Change the person's `email` or `name` in every list of authors that has them."""
    theirs = select(Submissions.id, Submissions.authors).where(
        in_round(Submissions), Submissions.author_ids.contains([person])
    )
    lists = await tx.mapping(theirs)
    known_as = await people.addresses_of(tx, person)
    await tx.execute_many(
        _UPDATE_ONE,
        (
            {
                _WHICH: id_,
                Submissions.authors: [
                    one | dict(changes) if one.get("email") in known_as else one for one in authors
                ],
            }
            for id_, authors in lists.items()
        ),
    )


async def erase_author(tx: Transaction, addresses: Sequence[str], name: str | None) -> list[str]:
    """Blank an author in every list of authors, and return those submissions' ids.

    They are found by their addresses. An author who has no address is found by name.
    """
    authors = (
        func.jsonb_array_elements(Submissions.authors)
        .table_valued(column("author", JSONB), with_ordinality="place")
        .render_derived()
    )
    email, listed_name = authors.c.author["email"].astext, authors.c.author["name"].astext
    spellings = [name, normalize("NFC", name), normalize("NFD", name)] if name else []
    is_them = (email == any_(array_of(People.email, addresses))) | and_(
        email.is_(None), func.lower(listed_name).in_(map(func.lower, spellings))
    )
    blanked = case((is_them, literal({}, JSONB)), else_=authors.c.author)
    new_list = select(func.jsonb_agg(aggregate_order_by(blanked, authors.c.place)))
    erasure = _UPDATE.where(exists().select_from(authors).where(is_them))
    erasure = erasure.values({Submissions.authors: new_list.scalar_subquery()})
    return sorted(await tx.values(erasure.returning(Submissions.id)))
