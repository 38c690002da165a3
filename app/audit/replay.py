"""Play an auditor's bundle through, event by event, to the inputs that should have counted."""

import msgspec

from app.assignment import validity
from app.assignment.committee import Committee, Seat
from app.audit import events as ev
from app.audit.bundle import AuditorBundle
from app.audit.canonical import digest
from app.audit.errors import Mismatch, require
from app.audit.records import Ballot, Roster
from app.audit.tally import Standing
from app.audit.timeline import Timeline, where
from app.mechanism.model import SCALE
from app.mechanism.quota import max_approvals

_ANY_TIME = (ev.TokensIssued, ev.TokenExpirySet, ev.TokenRevoked)
_AFTER_THE_CLOSE = (ev.BundlePublished,)


def replay(bundle: AuditorBundle, events: list[ev.Event], timeline: Timeline) -> Standing:
    opened, frozen, closed = timeline.opened, timeline.frozen, timeline.closed
    roster = Roster(bundle.salt, bundle.submissions, bundle.seats, bundle.people)
    require(
        digest(roster) == opened.roster,
        f"The salt, submissions, seats and people are not those that event {opened.index} fixed.",
    )
    _check_draft(roster, events[: opened.index])
    round_ = _OpenRound(roster, bundle.ballots, opened)

    for event in events[opened.index + 1 :]:
        if event is frozen or event is closed or isinstance(event, _ANY_TIME):
            continue
        if event.index < frozen.index:
            round_.apply(event)
        else:
            allowed = event.index > closed.index and isinstance(event, _AFTER_THE_CLOSE)
            require(allowed, f"{where(event)} came after the inputs were frozen.")
    round_.finish(closed)
    return round_.standing


def _check_draft(roster: Roster, events: list[ev.Event]) -> None:
    """The roster must hold the submissions and conflicts that the draft's events left."""
    submissions: set[str] = set()
    conflicts: dict[str, set[int]] = {}
    for event in events:
        match event:
            case ev.SubmissionsAdded():
                submissions.update(event.submissions)
            case ev.SubmissionRemoved() | ev.SubmissionWithdrawn():
                submissions.discard(event.submission)
                conflicts.pop(event.submission, None)
            case ev.ConflictsAdded():
                for person, submission in event.conflicts:
                    conflicts.setdefault(submission, set()).add(person)
            case ev.ConflictRemoved():
                conflicts.get(event.submission, set()).discard(event.person)
            case ev.BallotCast():
                raise Mismatch(f"{where(event)} came before the round opened.")

    if stray := submissions ^ {submission.id for submission in roster.submissions}:
        raise Mismatch(f"The log and the roster disagree on whether {min(stray)} was submitted.")
    listed = {(person.id, item) for person in roster.people for item in person.conflicts}
    for submission in conflicts.keys() & submissions:
        for person in conflicts[submission]:
            require(
                (person, submission) in listed,
                f"The roster omits the logged conflict of person {person} with {submission}.",
            )


class _OpenRound:
    """The state between the opening and the freeze, and the rules for changing it."""

    def __init__(self, roster: Roster, ballots: list[Ballot], opened: ev.RoundOpened) -> None:
        self.terms = opened.terms
        self.settings = opened.terms.mechanism()
        self.draw_at = self.terms.draw_at
        self.deadline = self.terms.deadline
        self.extensions: dict[int, str] = {}

        seats = [msgspec.structs.replace(seat, pool=list(seat.pool)) for seat in roster.seats]
        self.committee = Committee(
            roster.submissions,
            seats,
            [msgspec.structs.replace(one, conflicts=list(one.conflicts)) for one in roster.people],
            reviews_per_submission=self.terms.reviews_per_submission,
            coauthors_conflict=self.terms.coauthor_conflicts,
        )
        self._check_roster(roster)
        self.boards = self.committee.boards()
        self.seat_pseudonyms = {seat.id: at for at, seat in enumerate(seats)}
        clusters = [item.cluster for item in roster.submissions if item.cluster is not None]
        self.standing = Standing(list(self.committee.submissions), clusters, seats)

        self.shown = {ballot.seat: ballot for ballot in ballots}
        require(
            [ballot.seat for ballot in ballots] == sorted(self.shown),
            "The ballots are not one for each seat, in the order of the seats' ids.",
        )
        self.latest: dict[int, ev.BallotCast] = {}

    def _check_roster(self, roster: Roster) -> None:
        committee = self.committee
        backed = [seat.backs for seat in roster.seats if seat.backs is not None]
        require(
            len(committee.submissions) == len(roster.submissions) == self.terms.submissions
            and len(committee.seats) == len(roster.seats)
            and len(committee.people) == len(roster.people)
            and len(set(backed)) == len(backed)
            and committee.submissions.keys() >= set(backed).union(*(s.pool for s in roster.seats)),
            "The roster repeats an id, or names a submission that it doesn't hold.",
        )
        for fault in validity.faults(committee):
            raise Mismatch(f"The assignment was not valid. {fault}")

    def apply(self, event: ev.Event) -> None:
        if self.draw_at is not None:
            in_time = event.time < self.terms.freeze_before(self.draw_at)
            require(in_time, f"{where(event)} came after the freeze.")
        match event:
            case ev.BallotCast():
                self._cast(event)
            case ev.SubmissionWithdrawn():
                for member in list(self._board(event, event.submission)):
                    self._drop(member, event.submission)
                self.standing.withdrawn.add(event.submission)
            case ev.ConflictsAdded():
                for person, submission in event.conflicts:
                    self._bar(person, submission)
            case ev.DeadlineExtended(seat=None):
                self.deadline = event.deadline
            case ev.DeadlineExtended(seat=int(seat), deadline=str(deadline)):
                self.extensions[self._seat(event, seat).id] = deadline
            case ev.DrawPostponed():
                self.draw_at = event.draw_at
            case ev.RoundUpdated(fields=["name"]):
                pass
            case _:
                raise Mismatch(f"{where(event)} may not happen in an open round.")

    def finish(self, closed: ev.RoundClosed) -> None:
        for seat, event in self.latest.items():
            require(
                seat in self.standing.ballots,
                f"The ballots lack the one that seat {seat} cast in event {event.index}, "
                "or have another in its place.",
            )
        if extra := self.shown.keys() - self.latest.keys():
            raise Mismatch(f"The ballots hold one for seat {min(extra)}, but the log counts none.")
        if self.draw_at is None and not closed.forced:
            for seat_ in self.standing.defaulters():
                require(
                    not seat_.pool or self._is_late(seat_, closed),
                    f"{where(closed)} was not forced, but seat {seat_.id} still had time.",
                )

    def _cast(self, event: ev.BallotCast) -> None:
        seat = self._seat(event, event.seat)
        require(event.person == seat.person, f"{where(event)} is not by the seat's holder.")
        require(not self._is_late(seat, event), f"{where(event)} came after the deadline.")
        require(event.version == self._advance(seat), f"{where(event)} skips a version.")
        self.latest[seat.id] = event
        ballot = self.shown.get(seat.id)
        if ballot is not None and digest(ballot) == event.digest:
            require(self._fits(ballot, seat), f"{where(event)} cast a ballot that is not valid.")
            self.standing.ballots[seat.id] = ballot

    def _fits(self, ballot: Ballot, seat: Seat) -> bool:
        if self.terms.ballot == "ranking":
            approvals_fit = ballot.approvals is None
        else:
            most = max_approvals(self.settings, len(seat.pool))
            approvals_fit = ballot.approvals in range(most + 1)
        return (
            approvals_fit
            and ballot.version == self.standing.versions[seat.id]
            and sorted(ballot.submissions) == sorted(seat.pool)
            and ballot.pseudonyms == [self.standing.pseudonyms[id_] for id_ in ballot.submissions]
            and ballot.seat_pseudonym == self.seat_pseudonyms[seat.id]
            and len(ballot.predictions) == len(seat.pool) > 0
            and 0 <= min(ballot.predictions) <= max(ballot.predictions) <= SCALE
        )

    def _advance(self, seat: Seat) -> int:
        """Set the seat's ballot aside, and give the number of its next version."""
        self.latest.pop(seat.id, None)
        self.standing.ballots.pop(seat.id, None)
        version = self.standing.versions[seat.id] = self.standing.versions.get(seat.id, 0) + 1
        return version

    def _is_late(self, seat: Seat, event: ev.Event) -> bool:
        if self.deadline is None:
            return False
        return event.time > max(self.deadline, self.extensions.get(seat.id, ""))

    def _bar(self, person: int, submission: str) -> None:
        self.committee.declare(person, submission)
        for seat in self.committee.held.get(person, ()):
            if submission in seat.pool:
                self._drop(seat, submission)

    def _drop(self, seat: Seat, submission: str) -> None:
        seat.pool.remove(submission)
        self.boards[submission].remove(seat)

    def _seat(self, event: ev.Event, seat: int) -> Seat:
        require(seat in self.committee.seats, f"{where(event)} names an unknown seat.")
        return self.committee.seats[seat]

    def _board(self, event: ev.Event, submission: str) -> list[Seat]:
        require(submission in self.boards, f"{where(event)} names an unknown submission.")
        return self.boards[submission]
