"""Load a round's submissions, seats and conflicts, for the code in `app.assignment` to work on."""

import asyncio
import hmac
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from sqlalchemy import func, select
from sqlalchemy.dialects.postgresql import aggregate_order_by

from app.assignment import clusters, domains
from app.assignment.committee import Committee, Person, Seat, Submission
from app.assignment.expertise import Expertise
from app.assignment.text import Texts
from app.assignment.topics import Topics
from app.db.expressions import in_round
from app.db.tables import Conflicts, People, Seats, Submissions
from app.mechanism.rules import RULES
from app.schemas.assigning.assignments import AssignmentOptions
from app.services.context import Transaction
from app.services.setup.seats import TOPICS
from app.services.setup.submissions import COUNTS_IN_N
from app.services.stored_round import StoredRound

SELECT_SEATS = select(
    Seats.id, Seats.person, Seats.submission.label("backs"), Seats.pool, Seats.cluster
).where(in_round(Seats))
"""Selects the fields of a `Seat`."""

_SUBMISSIONS = (
    select(Submissions.id, Submissions.author_ids.label("authors"), Submissions.cluster)
    .where(in_round(Submissions), COUNTS_IN_N)
    .order_by(Submissions.position)
)
_CONFLICTS = (
    select(
        Conflicts.person,
        func.array_agg(aggregate_order_by(Conflicts.submission, Conflicts.submission)),
    )
    .where(in_round(Conflicts))
    .group_by(Conflicts.person)
)
_ADDRESSES = select(People.id, People.email, People.same_as).where(
    in_round(People), People.email.is_not(None)
)
_TOPICS_OF_SUBMISSIONS = select(Submissions.id, Submissions.topics).where(
    in_round(Submissions), func.cardinality(Submissions.topics) > 0
)
_TEXTS = select(
    Submissions.id, func.concat_ws("\n", Submissions.title, Submissions.abstract)
).where(in_round(Submissions), COUNTS_IN_N)
_TOPICS_OF_SEATS = select(Seats.person, TOPICS).where(in_round(Seats))


@dataclass(slots=True)
class _SeatTopics:
    person: int
    topics: list[str]


@dataclass(slots=True)
class _Address:
    id: int
    email: str
    same_as: int | None


async def load_committee(tx: Transaction) -> Committee:
    """Load the committee, without the submissions that were withdrawn before the opening."""
    return await asyncio.to_thread(
        _committee,
        tx.round,
        submissions=await tx.all(Submission, _SUBMISSIONS),
        seats=await tx.all(Seat, SELECT_SEATS.order_by(Seats.id)),
        conflicts=await tx.mapping(_CONFLICTS),
        addresses=await tx.all(_Address, _ADDRESSES),
    )


async def domains_of(tx: Transaction, person: int) -> list[str]:
    """Return the tags of one person's institutions, as the committee has them."""
    if not tx.round.settings.domain_conflicts:
        return []
    theirs = _ADDRESSES.where((People.id == person) | (People.same_as == person))
    tags = await asyncio.to_thread(_domain_tags, tx.round, await tx.all(_Address, theirs))
    return sorted(tags[person])


async def load_topics(tx: Transaction) -> Topics | None:
    """Load the topics of the submissions and of the seats' holders, if any submission has some."""
    of_submissions = await tx.mapping(_TOPICS_OF_SUBMISSIONS)
    return Topics(of_submissions, await _topics_of_people(tx)) if of_submissions else None


async def load_expertise(tx: Transaction, options: AssignmentOptions) -> Expertise:
    """Load what the options ask reviewers to be matched by."""
    topics = await load_topics(tx) if options.use_topics else None
    if not options.use_text:
        return Expertise(topics, None)
    of_people = topics.of_people if topics else await _topics_of_people(tx)
    return Expertise(topics, Texts(await tx.mapping(_TEXTS), of_people))


async def _topics_of_people(tx: Transaction) -> dict[int, list[str]]:
    of_people: defaultdict[int, list[str]] = defaultdict(list)
    for seat in await tx.all(_SeatTopics, _TOPICS_OF_SEATS):
        of_people[seat.person] += seat.topics
    return dict(of_people)


def _committee(
    stored: StoredRound,
    submissions: list[Submission],
    seats: list[Seat],
    conflicts: Mapping[int, Sequence[str]],
    addresses: list[_Address],
) -> Committee:
    settings = stored.settings
    tags = _domain_tags(stored, addresses) if settings.domain_conflicts else {}
    people = [
        Person(person, list(conflicts.get(person, ())), sorted(tags.get(person, ())))
        for person in dict.fromkeys([*conflicts, *tags])
    ]
    committee = Committee(
        submissions,
        seats,
        people,
        reviews_per_submission=settings.reviews_per_submission,
        coauthors_conflict=settings.coauthor_conflicts,
        names={address.id: address.email for address in addresses if address.same_as is None},
        clustered=RULES[settings.rule].needs_clusters,
    )
    if committee.clustered and stored.state == "draft":
        clusters.place_seats(committee)
    return committee


def _domain_tags(stored: StoredRound, addresses: list[_Address]) -> dict[int, set[str]]:
    """Tag each person with their institutions. A tag is a keyed hash of the domain, so that a
    bundle shows who shares an institution, but not which one it is."""
    public = set(map(domains.registered_domain, stored.settings.public_domains))
    leading = domains.leading_domains(stored.settings.equivalent_domains)
    tags = defaultdict(set)
    for address in addresses:
        domain = domains.institution(address.email, leading)
        if domain and domain not in public:
            tag = hmac.digest(stored.pepper, domain.encode(), "sha256")[:8].hex()
            tags[address.same_as or address.id].add(tag)
    return tags
