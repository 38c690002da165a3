"""Check what later versions add to the freeze and the close: the tree of rows, and the counts."""

from collections.abc import Sequence

from msgspec import UNSET

from app.audit import interventions, row_tree, versions
from app.audit.bundle import AuditorBundle, Bundle
from app.audit.canonical import canonical
from app.audit.errors import require
from app.audit.events import Event, InterventionCount, type_of
from app.audit.records import Inputs
from app.audit.timeline import Timeline, describe


def check_additions(
    bundle: Bundle, events: Sequence[Event], timeline: Timeline, inputs: Inputs
) -> list[InterventionCount] | None:
    """Check the freeze and the close, and return the counts of interventions if they are known."""
    opened, frozen, closed = timeline.opened, timeline.frozen, timeline.closed
    for event in (frozen, closed):
        so_far = max(one.format_version for one in events if one.index < event.index)
        require(
            not versions.lacking(type_of(type(event)), event, so_far),
            f"{describe(event)} lacks what version {so_far} adds.",
        )
    if frozen.rows is not UNSET:
        rows = [canonical(row) for row in inputs.inputs]
        [root] = row_tree.levels_of(bytes.fromhex(bundle.secret), rows)[-1]
        require(root.hex() == frozen.rows, f"{describe(frozen)} has a root over other rows.")

    stated = None if closed.interventions is UNSET else closed.interventions
    if not isinstance(bundle, AuditorBundle):
        require(
            stated is None or interventions.could_be_true(stated, events),
            f"{describe(closed)} has counts of interventions that can't be true.",
        )
        return stated
    counted = interventions.count(events[opened.index : closed.index])
    require(stated in (None, counted), f"{describe(closed)} miscounts the interventions.")
    return counted
