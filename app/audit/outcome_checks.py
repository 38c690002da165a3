"""Run the mechanism again on a bundle's inputs, and check that the bundle shows what it gives."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import zip_longest

from msgspec import UNSET, UnsetType
from msgspec.structs import replace

from app.audit import tally
from app.audit.bundle import AuditorBundle, Bundle
from app.audit.canonical import Record, digest
from app.audit.errors import Mismatch, require
from app.audit.events import Event
from app.audit.input_checks import check_inputs
from app.audit.records import Board, Inputs, Outcome
from app.audit.replay import replay
from app.audit.timeline import Timeline, describe
from app.audit.waiting_list import WaitingList
from app.mechanism.rules import RULES


@dataclass(frozen=True)
class CheckedOutcome:
    inputs: Inputs
    unconfirmed: list[int] = field(default_factory=list)
    """In a public bundle under impartial Borda: the boards that only the sides could confirm."""
    waiting_list: WaitingList = field(default_factory=list)
    """From an auditor's bundle under impartial Borda."""


def check_outcome(bundle: Bundle, events: list[Event], timeline: Timeline) -> CheckedOutcome:
    terms = timeline.opened.terms
    if isinstance(bundle, AuditorBundle):
        snapshot = replay(bundle, events, timeline)
        inputs, what = snapshot.inputs(terms), "The inputs that follow from the log"
        sides = snapshot.sides(terms)
    else:
        inputs = Inputs(bundle.withdrawn, bundle.clusters, bundle.inputs)
        what, sides = "The withdrawn, clusters and inputs", None
    require(
        digest(inputs) == timeline.frozen.inputs,
        f"{what} are not those that event {timeline.frozen.index} froze.",
    )
    require(len(bundle.boards) == terms.submissions, "The boards are not one for each submission.")
    check_inputs(terms, inputs)

    decision = tally.run_mechanism(terms, inputs, timeline.seed, sides)
    outcome = tally.outcome_of(terms, decision, list(tally.boards_of(decision)))
    unconfirmed = []
    if RULES[terms.rule].needs_sides and sides is None:
        unconfirmed = _take_decisions_on_trust(bundle.boards, outcome.boards)
    _require_same_rows("boards", bundle.boards, outcome.boards)
    _require_same_rows("tickets", bundle.tickets, outcome.tickets)
    _require_same_rows("heats", bundle.heats, outcome.heats)
    require(
        digest(Outcome(bundle.boards, bundle.tickets, bundle.heats)) == timeline.closed.outcome,
        f"{describe(timeline.closed)} records another outcome than the inputs give.",
    )
    if not isinstance(bundle, AuditorBundle):
        return CheckedOutcome(inputs, unconfirmed=unconfirmed)

    result, _ = tally.result_of(terms, snapshot, decision)
    _require_same_fields("result", bundle.result, result)
    _require_same_rows("places", bundle.places, tally.places_of(terms, decision))
    return CheckedOutcome(inputs, waiting_list=tally.waiting_list(snapshot, decision, result))


def _take_decisions_on_trust(shown: Sequence[Board], plain: list[Board]) -> list[int]:
    """Find the decisions that differ from plain Borda's, and put the bundle's in their place.

    Only the sides could confirm those. A submission with no review can't be chosen by any side.
    """
    differing = [
        at
        for at, (one, other) in enumerate(zip(shown, plain, strict=True))
        if one.chosen != other.chosen and other.seats
    ]
    for at in differing:
        plain[at] = replace(plain[at], chosen=shown[at].chosen)
    return differing


def _require_same_rows(
    section: str, shown: Sequence[object] | UnsetType, computed: Sequence[object] | UnsetType
) -> None:
    if shown is UNSET or computed is UNSET:
        require(
            shown is computed, f"`{section}` belongs in just the bundles of derivation 2 or later."
        )
        return
    require(
        len(shown) == len(computed),
        f"The bundle has {len(shown)} {section}, but the mechanism gives {len(computed)}.",
    )
    for at, (one, other) in enumerate(zip(shown, computed, strict=True)):
        if one != other:
            if isinstance(one, Record) and isinstance(other, Record):
                _require_same_fields(f"{section}[{at}]", one, other)
            raise Mismatch(f"{section}[{at}] is {one!r}, but the mechanism gives {other!r}.")


def _require_same_fields(path: str, shown: Record, computed: Record) -> None:
    for name in shown.__struct_fields__:
        one, other = getattr(shown, name), getattr(computed, name)
        if isinstance(one, list) and one != other:
            at, one, other = first_difference(one, other)
            name = f"{name}[{at}]"
        require(one == other, f"{path}.{name} is {one!r}, but the mechanism gives {other!r}.")


def first_difference(one: Iterable[object], other: Iterable[object]) -> tuple[int, object, object]:
    """Return where two unequal sequences first differ, and both items there."""
    pairs = enumerate(zip_longest(one, other, fillvalue="absent"))
    return next((at, left, right) for at, (left, right) in pairs if left != right)
