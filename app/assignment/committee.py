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
    """One reviewing duty: `person` reviews `pool` on behalf of the submission that it `backs`."""

    id: int
    person: int
    backs: str | None
    pool: list[str]
    cluster: int | None


class Person(Struct, forbid_unknown_fields=True):
    """A person's declared conflicts and e-mail domains. People with neither need no entry."""

    id: int
    conflicts: list[str]
    domains: list[str]
    """Opaque tags of their e-mail domains, where the round counts those."""


class Committee:
    """A round's submissions, seats and people, with the rules on who may review what.

    A person conflicts with a submission when the two share a *conflict key*: a submission's id, an
    author's number, ("domain", tag) or ("cluster", number). A whole university is thus one key, and
    not a block of an n × n matrix.

    A person's keys are remembered, so change their conflicts, domains and seats only through the
    methods here.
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
        self._known_keys: dict[int, set[Hashable]] = {}

    def name(self, person: int) -> str:
        return self._names.get(person) or f"person {person}"

    @cached_property
    def authored(self) -> dict[int, list[Submission]]:
        """The submissions that each person wrote."""
        authored = defaultdict(list)
        for submission in self.submissions.values():
            for author in submission.authors:
                authored[author].append(submission)
        return dict(authored)

    @cached_property
    def seats_by_person(self) -> dict[int, list[Seat]]:
        """The seats that each person holds."""
        held = defaultdict(list)
        for seat in self.seats.values():
            held[seat.person].append(seat)
        return dict(held)

    def pairs(self) -> Iterator[tuple[int, str]]:
        """Yield each assigned review as (person, submission)."""
        return ((seat.person, item) for seat in self.seats.values() for item in seat.pool)

    def boards(self) -> dict[str, list[Seat]]:
        """Return the seats that review each submission."""
        boards: dict[str, list[Seat]] = {submission: [] for submission in self.submissions}
        for seat in self.seats.values():
            for submission in seat.pool:
                boards[submission].append(seat)
        return boards

    def submission_conflict_keys(self, submission: Submission) -> tuple[Hashable, ...]:
        keys: list[Hashable] = [submission.id, *submission.authors]
        for author in submission.authors:
            if author in self.people:
                keys += [("domain", domain) for domain in self.people[author].domains]
        if submission.cluster is not None:
            keys.append(("cluster", submission.cluster))
        return tuple(keys)

    def person_conflict_keys(self, person: int) -> set[Hashable]:
        keys: set[Hashable] = {person}
        if self.coauthors_conflict:
            for submission in self.authored.get(person, ()):
                keys.update(submission.authors)
        for seat in self.seats_by_person.get(person, ()):
            if seat.backs is not None:
                keys.add(seat.backs)
            if seat.cluster is not None:
                keys.add(("cluster", seat.cluster))
        if person in self.people:
            keys.update(self.people[person].conflicts)
            keys.update(("domain", domain) for domain in self.people[person].domains)
        return keys

    def conflict_reason(
        self, person: int, submission_id: str, *, count_clusters: bool = True
    ) -> str | None:
        """Say why the person may not review the submission, or return None if they may.

        The reason is worded to follow the person's name.
        """
        submission = self.submissions[submission_id]
        if person in submission.authors:
            return "is an author of it"
        if person not in self._known_keys:
            self._known_keys[person] = self.person_conflict_keys(person)
        keys = self._known_keys[person]
        for key in self.submission_conflict_keys(submission):
            if key in keys:
                kind = key[0] if isinstance(key, tuple) else type(key)
                if count_clusters or kind != "cluster":
                    return _REASON_BY_KIND_OF_KEY[kind]
        return None

    def declare(self, person: int, submission: str) -> None:
        """Record a declared conflict. The pools stay as they are."""
        self._entry(person).conflicts.append(submission)
        self._known_keys.pop(person, None)

    def domains_of(self, person: int) -> list[str]:
        return self.people[person].domains if person in self.people else []

    def set_domains(self, person: int, domains: list[str]) -> None:
        self._entry(person).domains = domains
        self._known_keys.pop(person, None)

    def set_cluster(self, person: int, cluster: int | None) -> None:
        """Put all the person's seats in the cluster."""
        for seat in self.seats_by_person[person]:
            seat.cluster = cluster
        self._known_keys.pop(person, None)

    def _entry(self, person: int) -> Person:
        return self.people.setdefault(person, Person(person, conflicts=[], domains=[]))

    def hand_over(self, seat: Seat, person: int) -> list[tuple[int, str]]:
        """Give the seat to the person, and drop each of their reviews that this makes invalid.

        Returns the dropped (seat, submission) reviews.
        """
        self.seats_by_person[seat.person].remove(seat)
        self.seats_by_person.setdefault(person, []).append(seat)
        for holder in (seat.person, person):
            self._known_keys.pop(holder, None)
        seat.person = person
        dropped, seen = [], set()
        for own in self.seats_by_person[person]:
            for submission in list(own.pool):
                if submission in seen or self.conflict_reason(person, submission):
                    own.pool.remove(submission)
                    dropped.append((own.id, submission))
                seen.add(submission)
        return sorted(dropped)

    def restore(self, reviews: Iterable[tuple[int, str]]) -> list[tuple[int, str]]:
        """Put (seat, submission) reviews back into the pools, and return those that could be.

        One stays out if its seat's holder now conflicts with it, or has it in another seat.
        """
        restored = []
        for seat_id, submission in sorted(reviews):
            person = self.seats[seat_id].person
            has_it = any(submission in own.pool for own in self.seats_by_person[person])
            if not has_it and not self.conflict_reason(person, submission):
                self.seats[seat_id].pool.append(submission)
                restored.append((seat_id, submission))
        return restored


_REASON_BY_KIND_OF_KEY = {
    str: "has a declared conflict with it, or reviews on its behalf",
    int: "wrote another submission with one of its authors",
    "domain": "shares an e-mail domain with one of its authors",
    "cluster": "is in its cluster",
}
