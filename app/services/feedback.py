"""What one person may know of a closed round: their own scores, decisions and comments."""

import numpy as np

from app.audit.records import Board, SeatRow
from app.mechanism import rbts
from app.mechanism.lottery import stake
from app.mechanism.model import SCALE, Settings
from app.schemas.results import MyDecision, MyResult, MyReview, MySeatResult, Scoring
from app.services import duties, records, results
from app.services.context import Tx


async def mine(tx: Tx) -> MyResult:
    tx.require("closed")
    return MyResult(seats=await _seats(tx), submissions=await _decisions(tx))


async def _seats(tx: Tx) -> list[MySeatResult]:
    seats = await tx.rows(
        """
        SELECT id, submission, pseudonym, pool FROM seats
        WHERE round_id = $1 AND person = $2 ORDER BY id
        """,
        tx.caller.person,
    )
    reviewed = await tx.rows(
        f"{results.COUNTED_SUBMISSIONS} AND id = ANY($2)",
        [item for seat in seats for item in seat["pool"]],
    )
    submissions = {row["pseudonym"]: row for row in reviewed}
    boards = await results.boards_of(tx, reviewed)
    inputs = await records.at(tx, "inputs", [seat["pseudonym"] for seat in seats], SeatRow)
    tickets = {(ticket.seat, ticket.board) for ticket in (await results.get(tx)).tickets}

    def review(seat: int, seat_pseudonym: int, pseudonym: int) -> MyReview:
        board, submission = boards[pseudonym], submissions[pseudonym]
        j = board.seats.index(seat_pseudonym)
        return MyReview(
            submission=submission["id"],
            title=submission["title"],
            approved=board.approved[j],
            prediction=board.predictions[j] / SCALE,
            scoring=_scoring(tx.round.terms.mechanism(), board, j) if board.scores else None,
            ticket_won=(seat, submission["id"]) in tickets,
        )

    return [
        MySeatResult(
            id=seat,
            submission=backs,
            pseudonym=pseudonym,
            reviews=[review(seat, pseudonym, item) for item in inputs[pseudonym].reviewed],
        )
        for seat, backs, pseudonym, _ in seats
    ]


def _scoring(settings: Settings, board: Board, j: int) -> Scoring:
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
        stake=float(stake(settings, board.scores[j])),
    )


async def _decisions(tx: Tx) -> list[MyDecision]:
    rows = await tx.rows(
        f"{results.COUNTED_SUBMISSIONS} AND author_ids @> ARRAY[$2::int] ORDER BY position",
        tx.caller.person,
    )
    boards, decide = await results.boards_of(tx, rows), await results.decider(tx)
    seats = await records.seat_ids(tx)
    written = await duties.load(tx, (seats[s] for board in boards.values() for s in board.seats))

    def comments(submission: str, board: Board) -> list[str]:
        """In alphabetical order, which says nothing of who wrote which."""
        ballots = (written[seats[pseudonym]].ballot() for pseudonym in board.seats)
        return sorted(b.comments[submission] for b in ballots if b and submission in b.comments)

    return [
        MyDecision(**decide(row, board), comments=comments(row["id"], board))
        for row in rows
        for board in [boards[row["pseudonym"]]]
    ]
