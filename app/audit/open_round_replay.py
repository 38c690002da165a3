"""Replay the events of an open round, checking that each one was allowed when it came."""

from functools import cached_property

from msgspec.structs import replace

from app.assignment import clusters, validity
from app.assignment.committee import Committee, Person, Seat
from app.audit import events as ev
from app.audit.canonical import digest
from app.audit.errors import Mismatch, require
from app.audit.records import Ballot, Roster
from app.audit.tally import RoundSnapshot
from app.audit.timeline import describe
from app.mechanism.model import SCALE
from app.mechanism.quota import max_approvals
from app.mechanism.rules import RULES


class OpenRound:
    """The state of a round between its opening and its freeze, as the log implies it."""

    def __init__(self, roster: Roster, ballots: list[Ballot], opened: ev.RoundOpened) -> None:
        self.opening, self.terms = opened.index, opened.terms
        self.settings = opened.terms.mechanism()
        self.draw_at = self.terms.draw_at
        self.deadline = self.terms.deadline
        self.extensions: dict[int, str | None] = {}

        # The replay changes pools and conflicts, so it works on copies of the bundle's.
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
        self._check_roster(roster)
        self.seat_pseudonyms = {seat.id: at for at, seat in enumerate(seats)}
        submission_clusters = [
            item.cluster for item in roster.submissions if item.cluster is not None
        ]
        self.snapshot = RoundSnapshot(
            submissions=list(self.committee.submissions),
            authors=[submission.authors for submission in roster.submissions],
            clusters=submission_clusters,
            seats=seats,
        )

        self.bundle_ballots = {ballot.seat: ballot for ballot in ballots}
        require(
            [ballot.seat for ballot in ballots] == sorted(self.bundle_ballots),
            "The ballots are not one for each seat, in the order of the seats' ids.",
        )
        self.last_cast: dict[int, ev.BallotCast] = {}
        self.pool_when_cast: dict[int, list[str]] = {}
        self.former_boards: dict[str, list[Seat]] = {}
        """For each withdrawn submission: the seats that had it, less those vacated since."""

    @cached_property
    def boards(self) -> dict[str, list[Seat]]:
        """Worked out only if a change needs them. From then on, each change keeps them up."""
        return self.committee.boards()

    def _check_roster(self, roster: Roster) -> None:
        committee = self.committee
        backed = [seat.backs for seat in roster.seats if seat.backs is not None]
        named_by_seats = set(backed).union(*(seat.pool for seat in roster.seats))
        nothing_repeats = (
            len(committee.submissions) == len(roster.submissions)
            and len(committee.seats) == len(roster.seats)
            and len(committee.people) == len(roster.people)
            and len(set(backed)) == len(backed)
        )
        require(
            nothing_repeats
            and len(roster.submissions) == self.terms.submissions
            and committee.submissions.keys() >= named_by_seats,
            "The roster repeats an id, or names a submission that it doesn't hold.",
        )
        if fault := next(validity.faults(committee), None):
            raise Mismatch(f"The assignment was not valid. {fault}")

    def apply(self, event: ev.Event) -> None:
        """Change the state as the event says, or raise Mismatch if the rules forbid the event."""
        require(not self._is_past_freeze(event), f"{describe(event)} came after the freeze.")
        match event:
            case ev.BallotCast():
                self._cast_ballot(event)
            case ev.SubmissionWithdrawn():
                self._withdraw(event)
            case ev.SubmissionReinstated():
                self._reinstate(event)
            case ev.ConflictsAdded():
                for person, submission in event.conflicts:
                    self._declare_conflict(person, submission)
            case ev.ReviewRecused():
                seat = self._require_seat(event, event.seat)
                self._declare_conflict(seat.person, event.submission)
            case ev.SeatHandedOver():
                self._hand_over(event)
            case ev.SeatsVacated():
                for seat_id in event.seats:
                    self._vacate(self._require_seat(event, seat_id))
            case ev.GapsRefilled():
                self._refill(event)
            case ev.DeadlineExtended():
                self._extend_deadline(event)
            case ev.DrawPostponed():
                self.draw_at = event.draw_at
            case ev.RoundUpdated(fields=["name"]) | ev.RoundAmended():
                pass
            case _:
                raise Mismatch(f"{describe(event)} may not happen in an open round.")

    def correct_person(self, event: ev.PersonCorrected) -> None:
        """Give the person their new domains. Until the freeze, those may bar no review."""
        entry = Person(event.person, conflicts=[], domains=[])
        person = self.committee.people.setdefault(event.person, entry)
        has_new_domain = not set(person.domains).issuperset(event.domains)
        person.domains = event.domains
        if has_new_domain and not self._is_past_freeze(event):
            barred = validity.barred_reviews(self.committee, event.person)
            require(not barred, f"{describe(event)} brings a conflict with a review.")

    def check_at_close(self, closed: ev.RoundClosed) -> None:
        """Check that the bundle holds just the latest ballots, and that the close was allowed."""
        for seat_id, event in self.last_cast.items():
            require(
                seat_id in self.snapshot.ballots,
                f"The ballots lack the one that seat {seat_id} cast in event {event.index}, "
                "or have another in its place.",
            )
        if extra := self.bundle_ballots.keys() - self.last_cast.keys():
            raise Mismatch(f"The ballots hold one for seat {min(extra)}, but the log counts none.")
        self.snapshot.covered = {
            seat.id for seat in self.snapshot.seats if seat.pool == self.pool_when_cast.get(seat.id)
        }
        if self.draw_at is None and not closed.forced:
            for seat in self.snapshot.seats_without_a_ballot():
                require(
                    not seat.pool or self._is_late(seat, closed),
                    f"{describe(closed)} was not forced, but seat {seat.id} still had time.",
                )

    def _cast_ballot(self, event: ev.BallotCast) -> None:
        seat = self._require_seat(event, event.seat)
        require(event.opening == self.opening, f"{describe(event)} follows another opening.")
        require(event.person == seat.person, f"{describe(event)} is not by the seat's holder.")
        require(not self._is_late(seat, event), f"{describe(event)} came after the deadline.")
        version = self._set_ballot_aside(seat)
        require(event.version == version, f"{describe(event)} skips a version.")
        self.last_cast[seat.id] = event
        # The bundle holds only a seat's last ballot, so earlier casts match nothing.
        ballot = self.bundle_ballots.get(seat.id)
        if ballot is not None and digest(ballot) == event.digest:
            require(
                self._is_valid_ballot(ballot, seat),
                f"{describe(event)} cast a ballot that is not valid.",
            )
            self.snapshot.ballots[seat.id] = ballot
            self.pool_when_cast[seat.id] = list(seat.pool)

    def _is_valid_ballot(self, ballot: Ballot, seat: Seat) -> bool:
        if self.terms.ballot == "ranking":
            approvals_fit = ballot.approvals is None
        else:
            most = max_approvals(self.settings, len(seat.pool))
            approvals_fit = ballot.approvals in range(most + 1)
        return (
            approvals_fit
            and ballot.version == self.snapshot.versions[seat.id]
            and sorted(ballot.submissions) == sorted(seat.pool)
            and ballot.pseudonyms == [self.snapshot.pseudonyms[id_] for id_ in ballot.submissions]
            and ballot.seat_pseudonym == self.seat_pseudonyms[seat.id]
            and len(ballot.predictions) == len(seat.pool) > 0
            and 0 <= min(ballot.predictions) <= max(ballot.predictions) <= SCALE
        )

    def _withdraw(self, event: ev.SubmissionWithdrawn) -> None:
        board = list(self._require_board(event, event.submission))
        for seat in board:
            self._drop_review(seat, event.submission)
        self.former_boards.setdefault(event.submission, board)
        self.snapshot.withdrawn.add(event.submission)

    def _reinstate(self, event: ev.SubmissionReinstated) -> None:
        id_ = event.submission
        require(id_ in self.snapshot.withdrawn, f"{describe(event)} undoes no withdrawal.")
        former = [(seat.id, id_) for seat in self.former_boards.pop(id_)]
        seats = [seat for seat, _ in self.committee.restore(former)]
        require(seats == event.seats, f"{describe(event)} should have returned it to {seats}.")
        self.boards[id_] = [self.committee.seats[seat] for seat in seats]
        self.snapshot.withdrawn.remove(id_)

    def _extend_deadline(self, event: ev.DeadlineExtended) -> None:
        old, new = self.deadline, event.deadline
        if event.seat is None:
            is_later = old is not None and (new is None or new > old)
            self.deadline = new
        else:
            seat = self._require_seat(event, event.seat)
            old = self._deadline_of(seat)
            is_later = old is not None and new is not None and new > old
            self.extensions[seat.id] = new
        require(is_later, f"{describe(event)} does not put a deadline later.")

    def _hand_over(self, event: ev.SeatHandedOver) -> None:
        seat, committee = self._require_seat(event, event.seat), self.committee
        require(
            clusters.may_take_seat(committee, event.person, seat.cluster),
            f"{describe(event)} gives the seat to somebody of another cluster.",
        )
        holder = committee.people.setdefault(
            event.person, Person(event.person, conflicts=[], domains=[])
        )
        holder.domains = sorted({*holder.domains, *event.domains})
        boards = self.boards  # As they are before the pools change.
        dropped = committee.hand_over(seat, event.person)
        require(dropped == event.dropped, f"{describe(event)} should have dropped {dropped}.")
        for seat_id, submission in dropped:
            boards[submission].remove(committee.seats[seat_id])
        self.snapshot.vacated.discard(seat.id)
        self._set_ballot_aside(seat)

    def _vacate(self, seat: Seat) -> None:
        for submission in list(seat.pool):
            self._drop_review(seat, submission)
        for board in self.former_boards.values():
            board[:] = [other for other in board if other is not seat]
        self.snapshot.vacated.add(seat.id)
        self._set_ballot_aside(seat)

    def _refill(self, event: ev.GapsRefilled) -> None:
        for seat_id, submission in event.reviews:
            seat, board = self._require_seat(event, seat_id), self._require_board(event, submission)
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
        for person in {self.committee.seats[seat_id].person for seat_id, _ in event.reviews}:
            if fault := next(validity.personal_faults(self.committee, person), None):
                raise Mismatch(f"{describe(event)} is not valid. {fault}")

    def _set_ballot_aside(self, seat: Seat) -> int:
        """Set the seat's ballot aside, and return the number of its next version."""
        self.last_cast.pop(seat.id, None)
        self.snapshot.ballots.pop(seat.id, None)
        version = self.snapshot.versions.get(seat.id, 0) + 1
        self.snapshot.versions[seat.id] = version
        return version

    def _deadline_of(self, seat: Seat) -> str | None:
        """Return the later of the round's deadline and the seat's extension."""
        if self.deadline is None:
            return None
        extension = self.extensions.get(seat.id)
        return max(self.deadline, extension) if extension else self.deadline  # Times sort as text.

    def _is_past_freeze(self, event: ev.Event) -> bool:
        return self.draw_at is not None and event.time >= self.terms.freeze_time(self.draw_at)

    def _is_late(self, seat: Seat, event: ev.Event) -> bool:
        deadline = self._deadline_of(seat)
        return deadline is not None and event.time > deadline

    def _declare_conflict(self, person: int, submission: str) -> None:
        self.committee.declare(person, submission)
        for seat in self.committee.seats_by_person.get(person, ()):
            if submission in seat.pool:
                self._drop_review(seat, submission)

    def _drop_review(self, seat: Seat, submission: str) -> None:
        self.boards[submission].remove(seat)
        seat.pool.remove(submission)

    def _require_seat(self, event: ev.Event, seat: int) -> Seat:
        require(seat in self.committee.seats, f"{describe(event)} names an unknown seat.")
        return self.committee.seats[seat]

    def _require_board(self, event: ev.Event, submission: str) -> list[Seat]:
        require(submission in self.boards, f"{describe(event)} names an unknown submission.")
        return self.boards[submission]
