"""Set and list the clusters of a round under a partition rule."""

from collections.abc import Sequence

from sqlalchemy import select

from app.assignment import clusters
from app.audit import events
from app.db.expressions import in_round
from app.db.tables import Submissions
from app.schemas.assigning.clusters import Placement
from app.schemas.fields import Page
from app.schemas.problems import Fault
from app.services.assigning.committee import load_committee
from app.services.context import Transaction
from app.services.errors import WrongState, refuse_if_any
from app.services.paging import PageRequest, fetch_page
from app.services.setup import submissions


async def upload(tx: Transaction, placements: Sequence[Placement]) -> None:
    """Replace the clusters with the organizer's own, if those are valid. The ones that are stored
    already are always taken back, even if some submission has none yet."""
    tx.require_state("draft")
    committee = await load_committee(tx)
    if not committee.clustered:
        raise WrongState("This round's rule has no clusters.")
    given = {placement["submission"]: placement["cluster"] for placement in placements}
    stored = {
        one.id: one.cluster for one in committee.submissions.values() if one.cluster is not None
    }
    if given == stored:
        return
    refuse_if_any(
        Fault(message=f"The round has no submission {id_}, or it was withdrawn.")
        for id_ in given.keys() - committee.submissions.keys()
    )
    for submission in committee.submissions.values():
        submission.cluster = given.get(submission.id)
    clusters.place_seats(committee)
    refuse_if_any(Fault(message=text) for text in clusters.faults(committee))
    await submissions.store_clusters(tx, committee.submissions)
    tx.log(events.ClustersSet(len(set(given.values()))))


async def list_all(tx: Transaction, paging: PageRequest) -> Page[Placement]:
    query = select(Submissions.id.label("submission"), Submissions.cluster).where(
        in_round(Submissions), submissions.COUNTS_IN_N, Submissions.cluster.is_not(None)
    )
    return await fetch_page(tx, Placement, query, Submissions.position, paging)
