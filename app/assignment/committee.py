"""A round's submissions, seats and people, and the one definition of a conflict."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping
from functools import cached_property

from msgspec import Struct


class Submission(Struct, forbid_unknown_fields=True):
    id: str
    authors: list[int]
    cluster: int | None


class Seat(Struct, forbid_unknown_fields=True):
    id: int
    person: int
    backs: str | None
    pool: list[str]
    cluster: int | None


class Person(Struct, forbid_unknown_fields=True):
    """What bars somebody beyond authorship. People with neither need no entry."""

    id: int
    conflicts: list[str]
    domains: list[str]
    """Opaque tags of their e-mail domains, where the round counts those."""


class Committee:
    """A person conflicts with a submission when the two share a *tie*.

    A tie is a submission's id, an author's number, ("domain", tag) or ("cluster", number). A whole
    university is thus one tie, and not a block of an n × n matrix.
    """

    def __init__(
        self,
        submissions: Iterable[Submission],
        seats: Iterable[Seat],
        people: Iterable[Person] = (),
        *,
        reviews_per_submission: int,
        coauthors_conflict: bool = True,
        clustered: bool = False,
        names: Mapping[int, str] | None = None,
    ) -> None:
        self.submissions = {submission.id: submission for submission in submissions}
        self.seats = {seat.id: seat for seat in seats}
        self.people = {person.id: person for person in people}
        self.reviews_per_submission = reviews_per_submission
        self.coauthors_conflict = coauthors_conflict
        self.clustered = clustered
        self._names = names or {}

    def name(self, person: int) -> str:
        return self._names.get(person) or f"person {person}"

    @cached_property
    def authored(self) -> dict[int, list[Submission]]:
        authored = defaultdict(list)
        for submission in self.submissions.values():
            for author in submission.authors:
                authored[author].append(submission)
        return dict(authored)

    @cached_property
    def held(self) -> dict[int, list[Seat]]:
        held = defaultdict(list)
        for seat in self.seats.values():
            held[seat.person].append(seat)
        return dict(held)

    def pairs(self) -> Iterator[tuple[int, str]]:
        """Each review, as its person and its submission."""
        return ((seat.person, item) for seat in self.seats.values() for item in seat.pool)

    def boards(self) -> dict[str, list[Seat]]:
        boards: dict[str, list[Seat]] = {submission: [] for submission in self.submissions}
        for seat in self.seats.values():
            for submission in seat.pool:
                boards[submission].append(seat)
        return boards

    def submission_ties(self, submission: Submission) -> tuple[Hashable, ...]:
        ties: list[Hashable] = [submission.id, *submission.authors]
        for author in submission.authors:
            if author in self.people:
                ties += [("domain", domain) for domain in self.people[author].domains]
        if submission.cluster is not None:
            ties.append(("cluster", submission.cluster))
        return tuple(ties)

    def person_ties(self, person: int) -> set[Hashable]:
        ties: set[Hashable] = {person}
        for submission in self.authored.get(person, ()):
            if self.coauthors_conflict:
                ties.update(submission.authors)
        for seat in self.held.get(person, ()):
            if seat.backs is not None:
                ties.add(seat.backs)
            if seat.cluster is not None:
                ties.add(("cluster", seat.cluster))
        if person in self.people:
            ties.update(self.people[person].conflicts)
            ties.update(("domain", domain) for domain in self.people[person].domains)
        return ties

    def conflict(self, person: int, submission_id: str) -> str | None:
        """Why the person may not review the submission, in words that follow their name."""
        submission = self.submissions[submission_id]
        if person in submission.authors:
            return "is an author of it"
        ties = self.person_ties(person)
        for tie in self.submission_ties(submission):
            if tie in ties:
                return _REASONS[tie[0] if isinstance(tie, tuple) else type(tie)]
        return None

    def declare(self, person: int, submission: str) -> None:
        self.people.setdefault(person, Person(person, [], [])).conflicts.append(submission)

    def hand_over(self, seat: Seat, person: int) -> list[tuple[int, str]]:
        """Give the seat to the person, and drop each of their reviews that this makes invalid."""
        self.held[seat.person].remove(seat)
        self.held.setdefault(person, []).append(seat)
        seat.person = person
        dropped, kept = [], set()
        for own in self.held[person]:
            for submission in list(own.pool):
                if submission in kept or self.conflict(person, submission):
                    own.pool.remove(submission)
                    dropped.append((own.id, submission))
                kept.add(submission)
        return sorted(dropped)


_REASONS = {
    str: "has a declared conflict with it, or reviews on its behalf",
    int: "wrote another submission with one of its authors",
    "domain": "shares an e-mail domain with one of its authors",
    "cluster": "is in its cluster",
}
