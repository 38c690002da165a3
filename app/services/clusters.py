"""The clusters of a round under a partition rule."""

from collections.abc import Sequence

from app.assignment import clusters
from app.audit import events
from app.schemas.assignments import Placement
from app.schemas.fields import Page
from app.schemas.problems import Fault
from app.services import committee as committees
from app.services.context import Tx
from app.services.errors import WrongState, refuse_if
from app.services.paging import Window


async def upload(tx: Tx, placements: Sequence[Placement]) -> None:
    tx.require("draft")
    committee = await committees.load(tx)
    if not committee.clustered:
        raise WrongState(f"The rule {tx.round.settings.rule} has no clusters.")
    given = {placement["submission"]: placement["cluster"] for placement in placements}
    refuse_if(
        Fault(message=f"The round has no submission {id_}, or it was withdrawn.")
        for id_ in given.keys() - committee.submissions.keys()
    )
    for submission in committee.submissions.values():
        submission.cluster = given.get(submission.id)
    clusters.place_seats(committee)
    refuse_if(Fault(message=text) for text in clusters.faults(committee))
    await committees.store_clusters(tx, committee)
    tx.log(events.ClustersSet(len(set(given.values()))))


async def list_all(tx: Tx, window: Window) -> Page[Placement]:
    rows = await tx.rows(
        """
        SELECT id, cluster, position FROM submissions
        WHERE round_id = $1 AND cluster IS NOT NULL AND position > $2 ORDER BY position LIMIT $3
        """,
        window.after,
        window.fetch,
    )
    return window.page(
        rows,
        lambda row: Placement(submission=row["id"], cluster=row["cluster"]),
        lambda row: row["position"],
    )
