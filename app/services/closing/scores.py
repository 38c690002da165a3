"""List a closed round's reviews with their scores: board by board, each in its scoring order."""

from collections.abc import Sequence
from itertools import chain

from app.mechanism.lottery import shown_stakes
from app.mechanism.model import SCALE, Settings
from app.mechanism.rbts import SCORE_UNIT
from app.schemas.closing.results import ScoredReview
from app.schemas.fields import Page
from app.services import records
from app.services.closing import results
from app.services.closing.results import JudgedSubmission
from app.services.context import Transaction
from app.services.paging import PageRequest

COLUMNS = ("submission", "seat", "approved", "prediction", "reference", "peer", "score", "stake")

Cursor = tuple[int, int]
"""A submission's position, and a turn in its board's scoring order."""


async def list_reviews(tx: Transaction, paging: PageRequest) -> Page[ScoredReview]:
    tx.require_state("closed")
    seat_ids = await records.load_one(tx, "seat_ids", list[int])
    # One read is enough, unless many reviews are missing.
    at_a_time = paging.rows_to_fetch // tx.round.terms.reviews_per_submission + 10
    after = paging.after - 1  # The cursor's own board may have reviews left.
    found: list[tuple[Cursor, Sequence[object]]] = []
    while len(found) < paging.rows_to_fetch and (
        judged := await results.judged_after(tx, after, at_a_time)
    ):
        after = judged[-1].position
        cursors = ((one.position, turn) for one in judged for turn in range(len(one.board.seats)))
        rows = zip(*_columns_of(judged, tx.round.mechanism, seat_ids), strict=True)
        reviews = zip(cursors, rows, strict=True)
        found += [one for one in reviews if one[0] > (paging.after, paging.after_subkey)]
    return paging.page(
        found,
        make_item=lambda one: ScoredReview.model_validate(dict(zip(COLUMNS, one[1], strict=True))),
        cursor_of=lambda one: "{}.{}".format(*one[0]),
    )


async def list_columns(tx: Transaction, paging: PageRequest) -> Page[Sequence[object]]:
    """Give the reviews of a page of submissions for the export. The page's items are COLUMNS."""
    tx.require_state("closed")
    judged = await results.judged_after(tx, paging.after, paging.limit)
    columns = _columns_of(
        judged, tx.round.mechanism, await records.load_one(tx, "seat_ids", list[int])
    )
    is_full = len(judged) == paging.limit
    return Page(items=columns, next=str(judged[-1].position) if is_full else None)


def _columns_of(
    judged: Sequence[JudgedSubmission], settings: Settings, seat_ids: Sequence[int]
) -> list[Sequence[object]]:
    """List the reviews' values column by column, which is far quicker than a model for each."""
    boards = [submission.board for submission in judged]
    seats = [[seat_ids[pseudonym] for pseudonym in board.seats] for board in boards]
    unscored: Sequence[int | None] = [None] * settings.reviews_per_submission
    scores = [score for board in boards for score in board.scores or unscored[: len(board.seats)]]

    def next_in_the_circle(steps: int) -> list[int | None]:
        circles = (
            circle[steps:] + circle[:steps] if board.scores else unscored[: len(circle)]
            for board, circle in zip(boards, seats, strict=True)
        )
        return list(chain.from_iterable(circles))

    return [
        [submission.id for submission in judged for _ in submission.board.seats],
        list(chain.from_iterable(seats)),
        list(chain.from_iterable(board.approved for board in boards)),
        [prediction / SCALE for board in boards for prediction in board.predictions],
        next_in_the_circle(1),
        next_in_the_circle(2),
        [None if score is None else score / SCORE_UNIT for score in scores],
        shown_stakes(settings, scores),
    ]
