"""Turn a round's ballots into its result. Closing a round and verifying it both use this."""

from collections.abc import Iterator, Sequence, Set
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cache, cached_property

import numpy as np
from msgspec import UNSET, UnsetType

from app.assignment.committee import Seat
from app.audit.records import (
    Ballot,
    BallotVotes,
    Board,
    Heat,
    Inputs,
    Outcome,
    Result,
    SeatRow,
    Ticket,
)
from app.audit.terms import Terms
from app.audit.waiting_list import WaitingList
from app.mechanism.contest import Contest
from app.mechanism.decision import Decision, TicketEffect, decide, winners
from app.mechanism.model import Sides, lay_out
from app.mechanism.rbts import SMALLEST_BOARD
from app.mechanism.rules import RULES
from app.mechanism.rules.selection import NO_PLACE, NO_THRESHOLD
from app.mechanism.sides import sides_of


@dataclass
class RoundSnapshot:
    """An opened round as it stands. Submissions and seats are in the order of their pseudonyms."""

    submissions: Sequence[str]
    authors: Sequence[Sequence[int]]
    """Of each submission. Only a rule that needs sides reads them."""
    clusters: list[int]
    seats: Sequence[Seat]
    """The seats with their present pools, which hold no withdrawn submission or dropped review.
    The pool of a `covered` seat may be left empty."""
    ballots: dict[int, Ballot | BallotVotes] = field(default_factory=dict)
    versions: dict[int, int] = field(default_factory=dict)
    withdrawn: set[str] = field(default_factory=set)
    vacated: set[int] = field(default_factory=set)
    covered: set[int] = field(default_factory=set)
    """Seats whose pool is known to be just what their ballot lists. Reading it from there saves a
    third of a large round's close."""

    def __post_init__(self) -> None:
        self.pseudonyms = {submission: at for at, submission in enumerate(self.submissions)}

    def seats_without_a_ballot(self) -> list[Seat]:
        """Return the seats that owed a ballot and have none, including those that were vacated."""
        return [
            seat
            for seat in self.seats
            if seat.id not in self.ballots
            and (seat.pool or seat.id in self.vacated)
            and seat.backs not in self.withdrawn
        ]

    def inputs(self, terms: Terms) -> Inputs:
        """Return the round in pseudonyms, as the mechanism reads it."""
        rows = [self._row(seat) for seat in self.seats]
        if terms.derivation >= 2:
            has_heats = terms.has_heats
            for seat, row in zip(self.seats, rows, strict=True):
                row.delivered = seat.id in self.ballots
                row.entrant = has_heats and seat.backs is not None
        return Inputs(
            withdrawn=sorted(self.pseudonyms[submission] for submission in self.withdrawn),
            clusters=self.clusters,
            inputs=rows,
        )

    @cached_property
    def backs(self) -> list[int | None]:
        """The pseudonym of the submission that each seat backs."""
        return [None if seat.backs is None else self.pseudonyms[seat.backs] for seat in self.seats]

    def sides(self, terms: Terms) -> Sides | None:
        """Return who is behind each submission, if the rule asks. This is no part of the inputs,
        since those are published."""
        if not RULES[terms.rule].needs_sides:
            return None
        return sides_of(self.authors, [seat.person for seat in self.seats], self.backs)

    def _row(self, seat: Seat) -> SeatRow:
        version = self.versions.get(seat.id, 0)
        ballot = self.ballots.get(seat.id)
        if ballot and seat.id in self.covered:
            pool = sorted(ballot.pseudonyms)
            part = ballot.pseudonyms, ballot.approvals or 0, ballot.predictions
        else:
            pool = sorted(map(self.pseudonyms.__getitem__, seat.pool))
            part = counted_part(ballot, set(pool)) if ballot else ([], 0, [])
        reviewed, approvals, predictions = part
        return SeatRow(
            version=version,
            cluster=seat.cluster,
            pool=pool,
            reviewed=reviewed,
            approvals=approvals,
            predictions=predictions,
        )


def counted_part(ballot: Ballot | BallotVotes, pool: Set[int]) -> tuple[list[int], int, list[int]]:
    """Strike from a ballot whatever has left its pool.

    Returns the submissions, the number of approvals and the predictions that remain.
    """
    approvals = ballot.approvals or 0
    if pool >= set(ballot.pseudonyms):
        return ballot.pseudonyms, approvals, ballot.predictions
    kept = [at for at, pseudonym in enumerate(ballot.pseudonyms) if pseudonym in pool]
    return (
        [ballot.pseudonyms[at] for at in kept],
        sum(at < approvals for at in kept),
        [ballot.predictions[at] for at in kept],
    )


def run_mechanism(terms: Terms, inputs: Inputs, seed: bytes, sides: Sides | None) -> Decision:
    """Run the mechanism on a round's inputs. Without the sides, impartial Borda is plain Borda."""
    settings = terms.mechanism()
    seat_clusters = [row.cluster for row in inputs.inputs]
    profile = lay_out(settings, inputs.inputs, inputs.withdrawn, inputs.clusters, seat_clusters)
    if terms.has_heats:
        profile = replace(
            profile,
            is_entrant=np.array([row.entrant for row in inputs.inputs]),
            has_ballot=np.array([row.delivered for row in inputs.inputs]),
        )
    return decide(settings, replace(profile, sides=sides), seed)


def outcome_of(terms: Terms, decision: Decision, boards: list[Board]) -> Outcome:
    """Make the records that are stored and published. `boards` come from `boards_of`, and may be
    encoded already."""
    tickets = [Ticket(ticket.board, ticket.seat) for ticket in decision.tickets]
    return Outcome(
        boards, tickets, _heats(terms, decision.contest) if terms.derivation >= 2 else UNSET
    )


def boards_of(decision: Decision) -> Iterator[Board]:
    """Turn the mechanism's arrays into records, one submission after another."""
    quality, scored = decision.quality, decision.boards
    as_fraction = cache(lambda points: str(Fraction(points, quality.unit)))
    arrays = (quality.points, quality.threshold, quality.chosen, scored.size)
    rows = zip(*(array.tolist() for array in arrays), strict=True)
    for at, (points, threshold, chosen, size) in enumerate(rows):
        yield Board(
            points=as_fraction(points),
            threshold=None if threshold == NO_THRESHOLD else as_fraction(threshold),
            chosen=chosen,
            seats=scored.seat[at, :size].tolist(),
            approved=scored.approved[at, :size].tolist(),
            predictions=scored.prediction[at, :size].tolist(),
            scores=scored.score[at, :size].tolist() if size >= SMALLEST_BOARD else [],
        )


def _heats(terms: Terms, contest: Contest | None) -> list[Heat]:
    if contest is None:
        return []
    core, full = contest.or_none(contest.scores), contest.or_none(contest.tie_breaks)
    return [
        Heat(
            seats,
            [core[seat] for seat in seats],
            winner,
            [full[seat] for seat in seats] if terms.is_level else UNSET,
        )
        for seats, winner in zip(contest.heats.tolist(), contest.winners, strict=True)
    ]


def places_of(terms: Terms, decision: Decision) -> list[int | None] | UnsetType:
    """Return each submission's place, as the auditor's bundle lists them."""
    if terms.derivation == 1:
        return UNSET
    places = decision.quality.place
    return [] if places is None else [None if one == NO_PLACE else one for one in places.tolist()]


def waiting_list(snapshot: RoundSnapshot, decision: Decision, result: Result) -> WaitingList:
    """List the submissions that were reviewed, and neither selected nor disqualified, by place."""
    places = decision.quality.place
    if places is None:
        return []
    decided = {*result.selected, *result.disqualified}
    reviewed = np.flatnonzero(decision.boards.size > 0)
    by_place = reviewed[np.argsort(places[reviewed], kind="stable")]
    ids = (snapshot.submissions[at] for at in by_place.tolist())
    pairs = zip(places[by_place].tolist(), ids, strict=True)
    return [(place, id_) for place, id_ in pairs if id_ not in decided]


def result_of(
    terms: Terms, snapshot: RoundSnapshot, decision: Decision
) -> tuple[Result, list[TicketEffect]]:
    """Return the result in real ids, and what came of each ticket or heat."""
    pseudonyms = snapshot.pseudonyms
    penalized_seats = (
        snapshot.seats_without_a_ballot() if terms.missing_ballot == "disqualify" else []
    )
    disqualified = {seat.backs for seat in penalized_seats if seat.backs is not None}
    won = winners(
        decision,
        backs=snapshot.backs,
        withdrawn={pseudonyms[submission] for submission in snapshot.withdrawn},
        disqualified={pseudonyms[submission] for submission in disqualified},
    )
    by_quality = sorted(snapshot.submissions[at] for at in won.by_quality)
    by_lottery = sorted(snapshot.submissions[at] for at in won.by_lottery)
    result = Result(
        selected=sorted(by_quality + by_lottery),
        by_quality=by_quality,
        by_lottery=by_lottery,
        disqualified=sorted(disqualified),
    )
    return result, won.effects
