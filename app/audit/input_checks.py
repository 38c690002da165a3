"""Check that a round's inputs are well formed.

The mechanism takes that as given, and a signed digest does not make it so.
"""

import numpy as np
from msgspec import UNSET

from app.audit.errors import require
from app.audit.records import Inputs, SeatRow
from app.audit.terms import MOST_CLUSTERS, Terms
from app.mechanism.contest import SMALLEST_HEAT, SMALLEST_LEVEL_POOL, heat_size
from app.mechanism.model import SCALE, flatten
from app.mechanism.rules import RULES


def check_inputs(terms: Terms, inputs: Inputs) -> None:
    everything = set(range(terms.submissions))
    live = everything - set(inputs.withdrawn)
    require(sorted(everything - live) == inputs.withdrawn, "withdrawn is not a set of submissions.")
    derivation = terms.derivation
    for at, row in enumerate(inputs.inputs):
        is_valid = _is_valid_row(terms, row, live) and _fits_derivation(row, derivation)
        require(is_valid, f"inputs[{at}] is not a valid pool and ballot.")
    _, reviewed, _ = flatten([row.pool for row in inputs.inputs])
    sizes = np.bincount(reviewed, minlength=1)
    require(
        sizes.max() <= terms.reviews_per_submission,
        f"inputs puts {sizes.max()} on board {sizes.argmax()}.",
    )
    require(inputs.inputs, "inputs has no seats.")
    _check_clusters(terms, inputs)
    _check_entrants(terms, inputs)


def _is_valid_row(terms: Terms, row: SeatRow, live: set[int]) -> bool:
    pool, reviewed = set(row.pool), set(row.reviewed)
    most_approvals = len(reviewed) if terms.ballot == "approval" else 0
    pool_is_valid = pool <= live and row.pool == sorted(pool)
    reviews_are_valid = reviewed <= pool and len(reviewed) == len(row.reviewed)
    return (
        pool_is_valid
        and reviews_are_valid
        and 0 <= row.approvals <= most_approvals
        and len(row.predictions) == len(reviewed)
        and 0 <= min(row.predictions, default=0) <= max(row.predictions, default=0) <= SCALE
    )


def _fits_derivation(row: SeatRow, derivation: int) -> bool:
    if derivation == 1:
        return row.delivered is UNSET and row.entrant is UNSET
    if row.delivered is UNSET or row.entrant is UNSET:
        return False
    return row.version > 0 if row.delivered else not row.reviewed


def _check_entrants(terms: Terms, inputs: Inputs) -> None:
    entrants = sum(row.entrant is True for row in inputs.inputs)
    if not terms.has_heats:
        require(entrants == 0, "inputs has entrants, but the round has no contest.")
    elif terms.lottery_slots:
        require(
            entrants <= terms.submissions
            and heat_size(entrants, terms.lottery_slots) >= SMALLEST_HEAT,
            f"inputs has {entrants} entrants, with which this contest could not have opened.",
        )
        smallest_pool = terms.submissions * terms.reviews_per_submission // len(inputs.inputs)
        require(
            not terms.is_level or smallest_pool >= SMALLEST_LEVEL_POOL,
            f"inputs has pools of {smallest_pool}, with which level scoring could not have opened.",
        )


def _check_clusters(terms: Terms, inputs: Inputs) -> None:
    used = set(inputs.clusters)
    used_by_seats = {row.cluster for row in inputs.inputs} - {None}
    expected_length = terms.submissions if RULES[terms.rule].needs_clusters else 0
    numbered_from_zero = used == set(range(len(used)))
    require(
        len(inputs.clusters) == expected_length
        and numbered_from_zero
        and used_by_seats <= used
        and len(used) <= MOST_CLUSTERS,
        "The clusters do not fit the rule.",
    )
    if not used:
        return
    for at, row in enumerate(inputs.inputs):
        outside = all(inputs.clusters[submission] != row.cluster for submission in row.pool)
        require(outside, f"inputs[{at}] reviews inside its own cluster.")
