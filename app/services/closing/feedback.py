"""Show one person what they may know of a closed round: their scores, decisions and comments."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np
from sqlalchemy import bindparam, select

from app.audit.records import Board, SeatRow
from app.db.expressions import array_of, in_round, is_one_of
from app.db.tables import People, Seats, Submissions
from app.mechanism import rbts
from app.mechanism.lottery import shown_stakes
from app.mechanism.model import SCALE, Settings
from app.schemas.closing.feedback import MyDecision, MyResult, MyReview, MySeatResult, Scoring
from app.schemas.closing.results import Decision
from app.services import records
from app.services.closing import comments, contest, results
from app.services.closing.results import SELECT_JUDGED, JudgedSubmission
from app.services.context import Transaction

_MY_SEATS = (
    select(Seats.id, Seats.submission, Seats.pseudonym, Seats.pool)
    .where(in_round(Seats), Seats.person == bindparam("person"))
    .order_by(Seats.id)
)
_REVIEWED = SELECT_JUDGED.where(is_one_of(Submissions.id, bindparam("ids")))
_AUTHORED = SELECT_JUDGED.where(
    Submissions.author_ids.contains(array_of(People.id, bindparam("authors")))
).order_by(Submissions.position)


@dataclass(frozen=True)
class _Seat:
    id: int
    submission: str | None
    pseudonym: int
    pool: list[str]


async def for_caller(tx: Transaction) -> MyResult:
    tx.require_released()
    return MyResult(seats=await _as_reviewer(tx), submissions=await _as_author(tx))


async def _as_reviewer(tx: Transaction) -> list[MySeatResult]:
    seats = await tx.all(_Seat, _MY_SEATS, person=tx.caller.person)
    pools = [item for seat in seats for item in seat.pool]
    reviewed = {one.pseudonym: one for one in await results.load_judged(tx, _REVIEWED, ids=pools)}
    counted = await records.load(tx, "inputs", [seat.pseudonym for seat in seats], SeatRow)
    drawn = {(ticket.seat, ticket.board) for ticket in (await results.get(tx)).tickets}
    backs = {seat.pseudonym: seat.submission for seat in seats}
    parts = await contest.parts_for(tx, backs)
    contests = await contest.feedback_for(tx, backs, parts)

    def review(seat: _Seat, submission: JudgedSubmission) -> MyReview:
        board = submission.board
        j = board.seats.index(seat.pseudonym)
        return MyReview(
            submission=submission.id,
            title=submission.title,
            approved=board.approved[j],
            prediction=board.predictions[j] / SCALE,
            scoring=_scoring(tx.round.mechanism, board, j) if board.scores else None,
            in_the_contest=parts[seat.pseudonym].get(submission.pseudonym, "left_out")
            if parts
            else None,
            ticket_won=(seat.id, submission.id) in drawn,
        )

    return [
        MySeatResult(
            id=seat.id,
            submission=seat.submission,
            pseudonym=seat.pseudonym,
            reviews=[review(seat, reviewed[item]) for item in counted[seat.pseudonym].reviewed],
            contest=contests.get(seat.pseudonym),
        )
        for seat in seats
    ]


def _scoring(settings: Settings, board: Board, j: int) -> Scoring:
    """Show the steps by which RBTS came to the score of the board's review j."""
    reference = board.predictions[(j + 1) % len(board.seats)]
    peer = board.approved[(j + 2) % len(board.seats)]
    shadow = rbts.shadow(np.array(reference), np.array(board.approved[j]))
    information = int(rbts.quadratic(shadow, np.array(peer)))
    return Scoring(
        reference_prediction=reference / SCALE,
        shadow=int(shadow) / SCALE,
        peer_approved=peer,
        information_score=information / rbts.SCORE_UNIT,
        prediction_score=(board.scores[j] - information) / rbts.SCORE_UNIT,
        score=board.scores[j] / rbts.SCORE_UNIT,
        stake=shown_stakes(settings, board.scores)[j],
    )


async def _as_author(tx: Transaction) -> list[MyDecision]:
    authored = await results.load_judged(tx, _AUTHORED, authors=[tx.caller.person])
    seat_ids = await records.load_one(tx, "seat_ids", list[int])
    reviewers = {seat_ids[seat] for one in authored for seat in one.board.seats}
    written = defaultdict(list)
    for comment in await comments.by_seats(tx, reviewers):
        written[comment.submission].append(comment)

    def with_comments(decision: Decision) -> MyDecision:
        """List the comments alphabetically, which says nothing of who wrote which."""
        on_it = written[decision.id]
        shown = sorted(comment.text for comment in on_it if not comment.hidden)
        return MyDecision(
            **dict(decision), comments=shown, withheld_comments=len(on_it) - len(shown)
        )

    return list(map(with_comments, await results.decisions_on(tx, authored)))
