"""Read a round's log from outside: its events, and proofs about its tree."""

from sqlalchemy import select

from app.audit import merkle
from app.db.expressions import in_round
from app.db.tables import Events
from app.schemas.closing.audit import ConsistencyProof, Event, InclusionProof
from app.schemas.fields import Page
from app.services import log
from app.services.context import Transaction
from app.services.errors import Forbidden, Invalid
from app.services.paging import PageRequest, fetch_page


async def list_events(tx: Transaction, paging: PageRequest) -> Page[Event]:
    """List the events in order. A reader who follows this as a feed misses none: an index is given
    out under the round's lock, so events become visible in the order of their indexes."""

    def event(body: bytes) -> Event:
        return Event.model_validate_json(body)

    bodies = select(Events.body).where(in_round(Events))
    return await fetch_page(tx, event, bodies, Events.index, paging)


async def prove_inclusion(tx: Transaction, index: int, size: int | None) -> InclusionProof:
    size = _size_or_present(tx, size, "query.size")
    if index >= size:
        raise Invalid.at("query.index", f"This must be less than the size, {size}.")
    own_span = (index, index + 1)
    leaf, *path = await log.roots_of(tx, [own_span, *merkle.inclusion_spans(index, size)])
    return InclusionProof(
        index=index, size=size, leaf_hash=leaf.hex(), proof=[node.hex() for node in path]
    )


async def prove_consistency(tx: Transaction, first: int, second: int | None) -> ConsistencyProof:
    second = _size_or_present(tx, second, "query.second")
    if first > second:
        raise Invalid.at("query.first", f"This can be at most the second size, {second}.")
    path = await log.roots_of(tx, merkle.consistency_spans(first, second))
    return ConsistencyProof(first=first, second=second, proof=[node.hex() for node in path])


def require_may_see_size(tx: Transaction) -> None:
    """Keep the log's size from those who could be anybody. How it grows when they name an address,
    or ask for its link, could show whether that address has submitted."""
    is_in_a_call = tx.round.has_a_call and tx.round.state == "draft"
    if tx.caller.guest or (tx.caller.is_a_participant and is_in_a_call):
        raise Forbidden("The log is shown to those who take part, once reviewing has opened.")


def _size_or_present(tx: Transaction, size: int | None, location: str) -> int:
    require_may_see_size(tx)
    if size is None:
        return tx.frontier.size
    if size > tx.frontier.size:
        raise Invalid.at(location, f"The log has only {tx.frontier.size} events.")
    return size
