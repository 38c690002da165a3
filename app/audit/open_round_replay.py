"""Replay the changes to an open round: check that each was allowed, and say whom it touched.

The verifier relies on the checks, and the service shows participants what touched them.
"""

from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple

from msgspec.structs import replace

from app.assignment import clusters, validity
from app.assignment.committee import Committee, Seat
from app.audit import events as ev
from app.audit.errors import Mismatch, require
from app.audit.records import Roster
from app.audit.tally import RoundSnapshot
from app.audit.timeline import describe
from app.mechanism.rules import RULES


class Touch(NamedTuple):
    """Somebody or something that a change bore on. With all three fields, it is one review."""

    person: int | None = None
    seat: int | None = None
    submission: str | None = None


class OpenRound:
    """The state of a round between its opening and its freeze, as the log implies it."""

    def __init__(self, roster: Roster, opened: ev.RoundOpened) -> None:
        self.opening, self.terms = opened.index, opened.terms
        self.draw_at = self.terms.draw_at
        self._deadline = self.terms.deadline
        self._extensions: dict[int, str | None] = {}
        self._former_boards: dict[str, list[Seat]] = {}
        """For each withdrawn submission: the seats that had it."""
        self._suspended: defaultdict[int, set[str]] = defaultdict(set)
        """For each seat: what withdrawals took from it since it was last vacated."""

        # The replay changes pools and conflicts, so it works on copies of the roster's.
        seats = [replace(seat, pool=list(seat.pool)) for seat in roster.seats]
        people = [replace(person, conflicts=list(person.conflicts)) for person in roster.people]
        self.committee = Committee(
            roster.submissions,
            seats,
            people,
            reviews_per_submission=self.terms.reviews_per_submission,
            coauthors_conflict=self.terms.coauthor_conflicts,
            clustered=RULES[self.terms.rule].needs_clusters,
        )
        self.snapshot = RoundSnapshot(
            submissions=list(self.committee.submissions),
            authors=[submission.authors for submission in roster.submissions],
            clusters=[one.cluster for one in roster.submissions if one.cluster is not None],
            seats=seats,
        )

    @cached_property
    def _boards(self) -> dict[str, list[Seat]]:
        """The seats that review each submission. Once built, each change keeps this up to date."""
        return self.committee.boards()

    def apply(self, event: ev.Event) -> list[Touch]:
        """Make the change, and return what it touched. Raises Mismatch if it was not allowed."""
        match event:
            case ev.ConflictsAdded():
                return [one for pair in event.conflicts for one in self._declare_conflict(*pair)]
            case ev.ReviewRecused():
                seat = self.require_seat(event, event.seat)
                return self._declare_conflict(seat.person, event.submission)
            case ev.SubmissionWithdrawn():
                return self._withdraw(event)
            case ev.SubmissionReinstated():
                return self._reinstate(event)
            case ev.SubmissionCorrected():
                return _with_its_reviews(event.submission, self._boards.get(event.submission, ()))
            case ev.SeatHandedOver():
                return self._hand_over(event)
            case ev.SeatsVacated():
                seats = [self.require_seat(event, seat) for seat in event.seats]
                return [one for seat in seats for one in self._vacate(seat)]
            case ev.GapsRefilled():
                return self._refill(event)
            case ev.DeadlineExtended():
                return self._extend_deadline(event)
            case ev.DrawPostponed():
                self.draw_at = event.draw_at
                return []
            case ev.PersonCorrected():
                return self._correct_person(event)
            case ev.RoundUpdated(fields=["name"]) | ev.RoundAmended() | ev.DetailsChanged():
                return []
            case ev.TokensIssued() | ev.TokenExpirySet() | ev.TokenRevoked():
                return []
        raise Mismatch(f"{describe(event)} may not happen in an open round.")

    def require_seat(self, event: ev.Event, seat: int) -> Seat:
        require(seat in self.committee.seats, f"{describe(event)} names an unknown seat.")
        return self.committee.seats[seat]

    def set_ballot_aside(self, seat: Seat) -> int:
        """Set the seat's ballot aside, and return the number of its next version."""
        self.snapshot.ballots.pop(seat.id, None)
        version = self.snapshot.versions[seat.id] = self.snapshot.versions.get(seat.id, 0) + 1
        return version

    def is_past_freeze(self, event: ev.Event) -> bool:
        return self.draw_at is not None and event.time >= self.terms.freeze_time(self.draw_at)

    def is_late(self, seat: Seat, event: ev.Event) -> bool:
        deadline = self._deadline_of(seat)
        return deadline is not None and event.time > deadline

    def _declare_conflict(self, person: int, submission: str) -> list[Touch]:
        self.committee.declare(person, submission)
        own = [seat for seat in self._boards.get(submission, ()) if seat.person == person]
        return [self._drop_review(seat, submission) for seat in own]

    def _withdraw(self, event: ev.SubmissionWithdrawn) -> list[Touch]:
        board = list(self._require_board(event, event.submission))
        for seat in board:
            self._drop_review(seat, event.submission)
            self._suspended[seat.id].add(event.submission)
        self._former_boards.setdefault(event.submission, board)
        self.snapshot.withdrawn.add(event.submission)
        return _with_its_reviews(event.submission, board)

    def _reinstate(self, event: ev.SubmissionReinstated) -> list[Touch]:
        id_ = event.submission
        require(id_ in self.snapshot.withdrawn, f"{describe(event)} undoes no withdrawal.")
        board = self._former_boards.pop(id_)
        former = [(seat.id, id_) for seat in board if id_ in self._suspended[seat.id]]
        seats = [seat for seat, _ in self.committee.restore(former)]
        require(seats == event.seats, f"{describe(event)} should have returned it to {seats}.")
        self._boards[id_] = [self.committee.seats[seat] for seat in seats]
        self.snapshot.withdrawn.remove(id_)
        return _with_its_reviews(id_, self._boards[id_])

    def _hand_over(self, event: ev.SeatHandedOver) -> list[Touch]:
        seat, committee = self.require_seat(event, event.seat), self.committee
        require(
            clusters.may_take_seat(committee, event.person, seat.cluster),
            f"{describe(event)} gives the seat to somebody of another cluster.",
        )
        domains = {*committee.domains_of(event.person), *event.domains}
        committee.set_domains(event.person, sorted(domains))
        boards, touches = self._boards, _whole_seat(seat)  # Both as they are before the change.
        dropped = committee.hand_over(seat, event.person)
        require(dropped == event.dropped, f"{describe(event)} should have dropped {dropped}.")
        for seat_id, submission in dropped:
            boards[submission].remove(committee.seats[seat_id])
        self.snapshot.vacated.discard(seat.id)
        self.set_ballot_aside(seat)
        touches.append(Touch(event.person, seat.id))
        return touches + [Touch(event.person, *review) for review in dropped]

    def _vacate(self, seat: Seat) -> list[Touch]:
        touches = _whole_seat(seat)
        for submission in list(seat.pool):
            self._drop_review(seat, submission)
        self._suspended.pop(seat.id, None)
        self.snapshot.vacated.add(seat.id)
        self.set_ballot_aside(seat)
        return touches

    def _refill(self, event: ev.GapsRefilled) -> list[Touch]:
        touches = []
        for seat_id, submission in event.reviews:
            seat, board = self.require_seat(event, seat_id), self._require_board(event, submission)
            is_gap = (
                len(board) < self.terms.reviews_per_submission
                and submission not in self.snapshot.withdrawn
            )
            require(
                is_gap and seat_id not in self.snapshot.vacated,
                f"{describe(event)} gives seat {seat_id} a review of {submission} that was no gap.",
            )
            seat.pool.append(submission)
            board.append(seat)
            touches.append(Touch(seat.person, seat_id, submission))
        for person in {self.committee.seats[seat_id].person for seat_id, _ in event.reviews}:
            if fault := next(validity.personal_faults(self.committee, person), None):
                raise Mismatch(f"{describe(event)} is not valid. {fault}")
        return touches

    def _extend_deadline(self, event: ev.DeadlineExtended) -> list[Touch]:
        old, new, touches = self._deadline, event.deadline, []
        if event.seat is None:
            is_later = old is not None and (new is None or new > old)
            self._deadline = new
        else:
            seat = self.require_seat(event, event.seat)
            old = self._deadline_of(seat)
            is_later = old is not None and new is not None and new > old
            self._extensions[seat.id] = new
            touches = [Touch(seat.person, seat.id)]
        require(is_later, f"{describe(event)} does not put a deadline later.")
        return touches

    def _correct_person(self, event: ev.PersonCorrected) -> list[Touch]:
        """Give the person their new domains. Until the freeze, those may bar no review."""
        has_new_domain = not set(self.committee.domains_of(event.person)).issuperset(event.domains)
        self.committee.set_domains(event.person, event.domains)
        if has_new_domain and not self.is_past_freeze(event):
            barred = validity.barred_reviews(self.committee, event.person, self._boards)
            require(not barred, f"{describe(event)} brings a conflict with a review.")
        return [Touch(event.person)]

    def _deadline_of(self, seat: Seat) -> str | None:
        """Return the later of the round's deadline and the seat's extension."""
        if self._deadline is None:
            return None
        return max(self._deadline, self._extensions.get(seat.id) or "")  # Times sort as text.

    def _drop_review(self, seat: Seat, submission: str) -> Touch:
        self._boards[submission].remove(seat)
        seat.pool.remove(submission)
        return Touch(seat.person, seat.id, submission)

    def _require_board(self, event: ev.Event, submission: str) -> list[Seat]:
        require(submission in self._boards, f"{describe(event)} names an unknown submission.")
        return self._boards[submission]


def _with_its_reviews(submission: str, board: Iterable[Seat]) -> list[Touch]:
    return [Touch(submission=submission), *(Touch(one.person, one.id, submission) for one in board)]


def _whole_seat(seat: Seat) -> list[Touch]:
    """List the seat's holder, each submission that it reviews, and the one that it backs."""
    submissions = [*seat.pool, seat.backs]
    return [Touch(seat.person, seat.id), *(Touch(submission=one) for one in submissions)]
