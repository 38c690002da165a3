"""Count what people changed in a round between its opening and its close."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Literal, NamedTuple

from app.audit import events as ev
from app.audit.events import InterventionCount, type_of


class Kind(NamedTuple):
    """One kind of intervention."""

    plural: str
    """What `peerbts verify` calls them."""
    sentence: str
    """What a participant reads."""
    items: str | None = None
    """The event's field that lists what it changed, if one event can change several things."""


KINDS: dict[type[ev.Event], Kind] = {
    ev.ConflictsAdded: Kind(
        "late conflicts, which strike out reviews", "A conflict was declared", "conflicts"
    ),
    ev.ReviewRecused: Kind("recusals", "A reviewer stepped back from a paper"),
    ev.SubmissionWithdrawn: Kind("withdrawals", "A paper was withdrawn"),
    ev.SubmissionReinstated: Kind("reinstatements", "A withdrawal was undone"),
    ev.SubmissionCorrected: Kind("corrections of a submission", "A paper's details were corrected"),
    ev.SeatHandedOver: Kind("seats handed over", "Reviews went to another person"),
    ev.SeatsVacated: Kind("seats vacated", "A reviewer dropped out", "seats"),
    ev.GapsRefilled: Kind("refills", "Missing reviews were reassigned", "reviews"),
    ev.DeadlineExtended: Kind("extensions", "A deadline was extended"),
    ev.DrawPostponed: Kind("postponements of the draw", "The draw was postponed"),
    ev.PersonCorrected: Kind("address changes", "An address was changed"),
}


def is_intervention(event: ev.Event) -> bool:
    if isinstance(event, ev.PersonCorrected):
        return "email" in event.fields
    return type(event) in KINDS


def done_by(event: ev.Event) -> Literal["organizer", "reviewer"]:
    """Return who caused the event. The admin counts as an organizer."""
    return "reviewer" if event.actor.startswith("reviewer") else "organizer"


def count(while_open: Iterable[ev.Event]) -> list[InterventionCount]:
    """Count the interventions by their type and by who made them, sorted in that way."""
    events: Counter[tuple[str, Literal["organizer", "reviewer"]]] = Counter()
    items = events.copy()
    for event in filter(is_intervention, while_open):
        key = type_of(type(event)), done_by(event)
        events[key] += 1
        field = KINDS[type(event)].items
        items[key] += len(getattr(event, field)) if field else 1
    return [InterventionCount(*key, events[key], items[key]) for key in sorted(events)]


def could_be_true(counts: Sequence[InterventionCount], public_events: Iterable[ev.Event]) -> bool:
    """Check the counts against a public bundle, which shows only the postponements."""
    keys = [(one.type, one.by) for one in counts]
    postponed = sum(one.events for one in counts if one.type == type_of(ev.DrawPostponed))
    return (
        keys == sorted(set(keys))
        and {one.type for one in counts} <= set(map(type_of, KINDS))
        and all(one.items >= one.events >= 1 for one in counts)
        and postponed == sum(isinstance(event, ev.DrawPostponed) for event in public_events)
    )
