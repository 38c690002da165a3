"""Read a round's log: its events, and proofs about its tree."""

from collections.abc import Sequence
from typing import Any

import msgspec

from app.audit import merkle
from app.schemas.audit import ConsistencyProof, Event, InclusionProof
from app.schemas.fields import Page
from app.services.context import Tx
from app.services.errors import Invalid
from app.services.paging import Window


async def list_events(tx: Tx, window: Window) -> Page[Event]:
    """A feed that never skips: an index is given out under the round's lock, so events become
    visible in the order of their indexes."""
    rows = await tx.rows(
        "SELECT index, body FROM events WHERE round_id = $1 AND index > $2 ORDER BY 1 LIMIT $3",
        window.after,
        window.fetch,
    )
    return window.page(
        rows, lambda row: Event.model_validate_json(row["body"]), lambda row: row["index"]
    )


async def event_at(tx: Tx, index: int) -> dict[str, Any]:
    [(body,)] = await tx.rows("SELECT body FROM events WHERE round_id = $1 AND index = $2", index)
    return msgspec.json.decode(body, type=dict[str, Any])


async def checkpoint_at(tx: Tx, size: int) -> str:
    [root] = await _roots(tx, [(0, size)])
    return tx.caller.service.signer.checkpoint(tx.round.id, size, root)


async def inclusion_path(tx: Tx, index: int, size: int) -> list[bytes]:
    return await _roots(tx, merkle.inclusion_spans(index, size))


async def prove_inclusion(tx: Tx, index: int, size: int | None) -> InclusionProof:
    size = _size(tx, "size", size)
    _require(index < size, "index", f"Must be less than the size, {size}.")
    leaf, *path = await _roots(tx, [(index, index + 1), *merkle.inclusion_spans(index, size)])
    return InclusionProof(
        index=index, size=size, leaf_hash=leaf.hex(), proof=[node.hex() for node in path]
    )


async def prove_consistency(tx: Tx, first: int, second: int | None) -> ConsistencyProof:
    second = _size(tx, "second", second)
    _require(first <= second, "first", f"May not be more than the second size, {second}.")
    path = await _roots(tx, merkle.consistency_spans(first, second))
    return ConsistencyProof(first=first, second=second, proof=[node.hex() for node in path])


def _size(tx: Tx, name: str, size: int | None) -> int:
    current = tx.round.log.size
    _require(size is None or size <= current, name, f"The log has only {current} events.")
    return size or current


def _require(condition: bool, parameter: str, message: str) -> None:
    if not condition:
        raise Invalid.at(f"query.{parameter}", message)


async def _roots(tx: Tx, spans: Sequence[merkle.Span]) -> list[bytes]:
    """Each event stores the subtrees that end with it, so this reads O(log n) rows."""
    parts = [merkle.perfect_subtrees(span) for span in spans]
    rows = await tx.rows(
        "SELECT index, hashes FROM events WHERE round_id = $1 AND index = ANY($2)",
        [last for part in parts for last, _ in part],
    )
    ending = {index: merkle.unpack(hashes) for index, hashes in rows}
    return [merkle.fold([ending[last][height] for last, height in part]) for part in parts]
