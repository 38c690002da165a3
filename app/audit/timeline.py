"""Check the course of a round: opened once, frozen in time, closed on the right random value.

Both bundles show enough of the log for this.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import TypeVar

from app.audit import drand, versions
from app.audit.errors import Mismatch, require
from app.audit.events import DrawPostponed, Event, RoundClosed, RoundFrozen, RoundOpened, type_of
from app.audit.terms import LEAST_MARGIN_SECONDS
from app.mechanism.randomness import DERIVATIONS, commitment_to, derive_seed
from app.mechanism.rbts import SMALLEST_BOARD
from app.mechanism.rules import RULES

E = TypeVar("E", bound=Event)


@dataclass(frozen=True)
class Timeline:
    """A round's three main events, the final time of its draw, and the seed that they give."""

    opened: RoundOpened
    frozen: RoundFrozen
    closed: RoundClosed
    draw_at: str | None
    seed: bytes


def describe(event: Event) -> str:
    """Name the event for the start of a message, as in "Event 7 (ballot.cast)"."""
    return f"Event {event.index} ({type_of(type(event))})"


def check_timeline(round_id: str, secret: str, events: Sequence[Event]) -> Timeline:
    """Check the opening, the freeze, the close and the secret, and derive the seed."""
    opened = single_event(events, RoundOpened)
    frozen = single_event(events, RoundFrozen)
    closed = single_event(events, RoundClosed)
    require(
        opened.index < frozen.index < closed.index,
        "The events do not open, freeze and close the round in that order.",
    )
    require(frozen.opening == opened.index, f"{describe(frozen)} follows another opening.")
    _check_terms(opened)
    require(
        re.fullmatch("[0-9a-f]{64}", secret)
        and commitment_to(bytes.fromhex(secret)) == opened.commitment,
        f"The secret does not hash to the commitment in event {opened.index}.",
    )
    draw_at = _check_draw_times(opened, frozen, events)
    _check_public_value(opened, closed, draw_at)
    seed = derive_seed(round_id, bytes.fromhex(secret), closed.public_value, opened.derivation)
    return Timeline(opened, frozen, closed, draw_at, seed)


def single_event(events: Sequence[Event], kind: type[E]) -> E:
    found = [event for event in events if isinstance(event, kind)]
    require(len(found) == 1, f"The events hold {len(found)} of type {type_of(kind)}, not one.")
    return found[0]


def _check_terms(opened: RoundOpened) -> None:
    terms = opened.terms
    require(
        opened.derivation in DERIVATIONS,
        f"{describe(opened)} names derivation {opened.derivation}, "
        "which this release doesn't know.",
    )
    require(
        opened.derivation == terms.derivation <= versions.VERSIONS[terms.version].derivation,
        f"{describe(opened)} states terms that derivation {opened.derivation} doesn't have.",
    )
    if lacking := versions.lacking("terms", terms, terms.version):
        raise Mismatch(
            f"{describe(opened)} has terms of version {terms.version} without `{lacking[0]}`."
        )
    slots_fit = 0 <= terms.lottery_slots < terms.slots < terms.submissions
    boards_fit = terms.lottery_slots == 0 or terms.reviews_per_submission >= SMALLEST_BOARD
    if terms.source == "commit_reveal":
        draw_fits = terms.draw_at is None and terms.margin_seconds == 0
    else:
        draw_fits = terms.draw_at is not None and terms.margin_seconds >= LEAST_MARGIN_SECONDS
    floor_fits = not terms.lottery_floor or RULES[terms.rule].has_places
    require(
        slots_fit and boards_fit and draw_fits and floor_fits,
        f"{describe(opened)} states terms under which no round may open.",
    )


def _check_draw_times(
    opened: RoundOpened, frozen: RoundFrozen, events: Sequence[Event]
) -> str | None:
    """Check the opening, each postponement and the freeze against the time of the draw.

    Returns the final time of the draw, or None if the round has none.
    """
    terms, draw_at = opened.terms, opened.terms.draw_at
    postponements = [event for event in events if isinstance(event, DrawPostponed)]
    if draw_at is None:
        require(not postponements, "The events postpone a draw that has no time.")
        return None
    require(opened.time < terms.freeze_time(draw_at), f"{describe(opened)} came after the freeze.")
    for event in postponements:
        while_open = opened.index < event.index < frozen.index
        require(
            while_open and event.time < terms.freeze_time(draw_at),
            f"{describe(event)} came when the draw could no longer be postponed.",
        )
        require(
            event.previous == draw_at < event.draw_at,
            f"{describe(event)} does not move the draw on from {draw_at}.",
        )
        draw_at = event.draw_at
    require(
        frozen.draw_at == draw_at,
        f"{describe(frozen)} has the draw at {frozen.draw_at}, "
        f"but the events before it at {draw_at}.",
    )
    require(frozen.time >= terms.freeze_time(draw_at), f"{describe(frozen)} came too early.")
    return draw_at


def _check_public_value(opened: RoundOpened, closed: RoundClosed, draw_at: str | None) -> None:
    source = opened.terms.source
    has_beacon, has_announced = closed.beacon is not None, closed.announced is not None
    require(
        has_beacon == (source == "drand") and has_announced == (source == "announced"),
        f"{describe(closed)} does not use the source of randomness named at opening, {source}.",
    )
    if draw_at is None:
        return
    require(closed.time >= draw_at, f"{describe(closed)} came before the draw at {draw_at}.")
    if closed.beacon is not None:
        due = drand.round_at(datetime.fromisoformat(draw_at))
        require(
            closed.beacon.round == due,
            f"{describe(closed)} uses beacon {closed.beacon.round}, but the draw called for {due}.",
        )
        require(drand.is_genuine(closed.beacon), f"{describe(closed)} has a forged beacon.")
