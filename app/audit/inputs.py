"""A signed digest doesn't make inputs well formed, and the mechanism takes that as given."""

from collections import Counter

from app.audit.errors import require
from app.audit.records import Inputs
from app.audit.terms import MOST_CLUSTERS, Terms
from app.mechanism.model import SCALE
from app.mechanism.rules import RULES


def check_inputs(terms: Terms, inputs: Inputs) -> None:
    everything = set(range(terms.submissions))
    live = everything - set(inputs.withdrawn)
    require(sorted(everything - live) == inputs.withdrawn, "withdrawn is not a set of submissions.")
    for at, row in enumerate(inputs.inputs):
        pool, reviewed = set(row.pool), set(row.reviewed)
        require(
            reviewed <= pool <= live
            and row.pool == sorted(pool)
            and len(reviewed) == len(row.reviewed) == len(row.predictions)
            and 0 <= row.approvals <= (len(reviewed) if terms.ballot == "approval" else 0)
            and all(0 <= prediction <= SCALE for prediction in row.predictions),
            f"inputs[{at}] is not a valid pool and ballot.",
        )
    sizes = Counter(submission for row in inputs.inputs for submission in row.pool)
    for submission, size in sizes.most_common(1):
        require(size <= terms.reviews_per_submission, f"inputs puts {size} on board {submission}.")
    require(inputs.inputs, "inputs has no seats.")

    used, homes = set(inputs.clusters), {row.cluster for row in inputs.inputs}
    require(
        len(inputs.clusters) == terms.submissions * RULES[terms.rule].clustered
        and used == set(range(len(used)))
        and homes - {None} <= used
        and len(used) <= MOST_CLUSTERS,
        "The clusters do not fit the rule.",
    )
    for at, row in enumerate(inputs.inputs if used else ()):
        outside = all(inputs.clusters[submission] != row.cluster for submission in row.pool)
        require(outside, f"inputs[{at}] reviews inside its own cluster.")
