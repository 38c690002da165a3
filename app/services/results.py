"""A closed round's result, as its organizers and auditors see it."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

import msgspec

from app.audit import records as formats
from app.db.pool import Row
from app.mechanism.lottery import stake
from app.mechanism.model import SCALE
from app.mechanism.rbts import SCORE_UNIT
from app.schemas.fields import Page
from app.schemas.results import Decision, Result, ScoredReview
from app.services import records
from app.services.context import Tx
from app.services.paging import Window

COUNTED_SUBMISSIONS = """
    SELECT id, position, title, withdrawn, cluster, pseudonym,
           EXISTS (SELECT FROM acceptances WHERE round_id = $1 AND submission = id) AS discretionary
    FROM submissions
    WHERE round_id = $1 AND pseudonym IS NOT NULL
"""
_PAGE = f"{COUNTED_SUBMISSIONS} AND position > $2 ORDER BY position LIMIT $3"


async def get(tx: Tx) -> Result:
    tx.require("closed")
    return Result.model_validate_json(await records.only(tx, "announcement"))


async def boards_of(tx: Tx, submissions: Sequence[Row]) -> dict[int, formats.Board]:
    return await records.at(tx, "boards", [row["pseudonym"] for row in submissions], formats.Board)


async def decider(tx: Tx) -> Callable[[Row, formats.Board], dict[str, Any]]:
    """A function from a row of COUNTED_SUBMISSIONS, and its board, to a Decision's fields."""
    result = msgspec.json.decode(await records.only(tx, "result"), type=dict[str, set[str]])

    def decide(submission: Row, board: formats.Board) -> dict[str, Any]:
        return {
            **submission,
            **{name: submission["id"] in members for name, members in result.items()},
            "points": float(Fraction(board.points)),
            "threshold": board.threshold and float(Fraction(board.threshold)),
            "reviews": len(board.seats),
        }

    return decide


async def list_decisions(tx: Tx, window: Window) -> Page[Decision]:
    tx.require("closed")
    rows = await tx.rows(_PAGE, window.after, window.fetch)
    boards, decide = await boards_of(tx, rows), await decider(tx)
    return window.page(
        rows,
        lambda row: Decision(**decide(row, boards[row["pseudonym"]])),
        lambda row: row["position"],
    )


async def list_reviews(tx: Tx, window: Window) -> Page[ScoredReview]:
    """Board by board, each in its scoring order."""
    tx.require("closed")
    settings = tx.round.terms.mechanism()
    found: list[tuple[Row, formats.Board, int]] = []
    after, batch = window.after - 1, window.fetch // settings.reviews_per_submission + 10
    while len(found) < window.fetch and (rows := await tx.rows(_PAGE, after, batch)):
        boards, after = await boards_of(tx, rows), rows[-1]["position"]
        found += [
            (row, boards[row["pseudonym"]], j)
            for row in rows
            for j in range(len(boards[row["pseudonym"]].seats))
            if (row["position"], j) > (window.after, window.within)
        ]
    seats = await records.seat_ids(tx)

    def review(place: tuple[Row, formats.Board, int]) -> ScoredReview:
        row, board, j = place
        own, reference, peer = (
            seats[board.seats[(j + step) % len(board.seats)]] for step in range(3)
        )
        scored = bool(board.scores)
        return ScoredReview(
            seat=own,
            submission=row["id"],
            approved=board.approved[j],
            prediction=board.predictions[j] / SCALE,
            reference=reference if scored else None,
            peer=peer if scored else None,
            score=board.scores[j] / SCORE_UNIT if scored else None,
            stake=float(stake(settings, board.scores[j])) if scored else None,
        )

    return window.page(found, review, lambda place: f"{place[0]['position']}.{place[2]}")
