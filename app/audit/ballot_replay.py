"""Replay the ballots that were cast in an open round, and find those that count."""

from app.assignment.committee import Seat
from app.audit import events as ev
from app.audit.canonical import digest
from app.audit.errors import Mismatch, require
from app.audit.open_round_replay import OpenRound
from app.audit.records import Ballot
from app.audit.timeline import describe
from app.mechanism.model import SCALE
from app.mechanism.quota import max_approvals


class BallotBox:
    """Matches a bundle's ballots with the log's casts, and puts them in the round's snapshot."""

    def __init__(self, round_: OpenRound, ballots: list[Ballot]) -> None:
        self._round, self._snapshot = round_, round_.snapshot
        self._settings = round_.terms.mechanism()
        self._seat_pseudonyms = {seat.id: at for at, seat in enumerate(self._snapshot.seats)}
        self._ballots = {ballot.seat: ballot for ballot in ballots}
        require(
            [ballot.seat for ballot in ballots] == sorted(self._ballots),
            "The ballots are not one for each seat, in the order of the seats' ids.",
        )
        self._last_cast: dict[int, ev.BallotCast] = {}

    def cast(self, event: ev.BallotCast) -> None:
        round_ = self._round
        seat = round_.require_seat(event, event.seat)
        require(event.opening == round_.opening, f"{describe(event)} follows another opening.")
        require(event.person == seat.person, f"{describe(event)} is not by the seat's holder.")
        require(not round_.is_late(seat, event), f"{describe(event)} came after the deadline.")
        version = round_.set_ballot_aside(seat)
        require(event.version == version, f"{describe(event)} skips a version.")
        self._last_cast[seat.id] = event
        # The bundle holds only a seat's last ballot, so earlier casts match nothing.
        ballot = self._ballots.get(seat.id)
        if ballot is not None and digest(ballot) == event.digest:
            is_valid = self._is_valid(ballot, seat)
            require(is_valid, f"{describe(event)} cast a ballot that is not valid.")
            self._snapshot.ballots[seat.id] = ballot

    def check_at_close(self, closed: ev.RoundClosed) -> None:
        """Check that the bundle holds just the latest ballots, and that the close was allowed."""
        snapshot = self._snapshot
        standing = {
            seat: event
            for seat, event in self._last_cast.items()
            if event.version == snapshot.versions[seat]
        }
        for seat_id, event in standing.items():
            require(
                seat_id in snapshot.ballots,
                f"The ballots lack the one that seat {seat_id} cast in event {event.index}, "
                "or have another in its place.",
            )
        if extra := self._ballots.keys() - standing.keys():
            raise Mismatch(f"The ballots hold one for seat {min(extra)}, but the log counts none.")
        if self._round.draw_at is None and not closed.forced:
            for seat in snapshot.seats_without_a_ballot():
                require(
                    not seat.pool or self._round.is_late(seat, closed),
                    f"{describe(closed)} was not forced, but seat {seat.id} still had time.",
                )

    def _is_valid(self, ballot: Ballot, seat: Seat) -> bool:
        if self._settings.ballot == "ranking":
            approvals_fit = ballot.approvals is None
        else:
            most = max_approvals(self._settings, len(seat.pool))
            approvals_fit = ballot.approvals in range(most + 1)
        return (
            approvals_fit
            and ballot.version == self._snapshot.versions[seat.id]
            and sorted(ballot.submissions) == sorted(seat.pool)
            and ballot.pseudonyms == [self._snapshot.pseudonyms[id_] for id_ in ballot.submissions]
            and ballot.seat_pseudonym == self._seat_pseudonyms[seat.id]
            and len(ballot.predictions) == len(seat.pool) > 0
            and 0 <= min(ballot.predictions) <= max(ballot.predictions) <= SCALE
        )
