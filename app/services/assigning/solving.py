"""Search for an assignment that keeps as much as it can of what the organizer asked for."""

from collections.abc import Callable, Collection, Mapping, Set
from functools import partial

import numpy as np
from numpy.random import Generator

from app.assignment import clusters
from app.assignment.assign import assign, assign_in_clusters
from app.assignment.circle import Circle
from app.assignment.committee import Committee
from app.assignment.errors import Infeasible
from app.assignment.expertise import Expertise
from app.assignment.problem import BidScores
from app.assignment.text import Texts
from app.assignment.words import words
from app.schemas.assigning.assignments import AssignmentOptions
from app.services.setup.bids import LoadedBids
from app.services.setup.pairs import Pair
from app.wording import short_list

Placements = Mapping[str, int | None]
"""Each submission's cluster."""


def fill_pools(
    committee: Committee,
    bids: LoadedBids,
    expertise: Expertise,
    circle: Circle | None,
    options: AssignmentOptions,
    cluster_count: int,
    keep: Set[Pair] | None,
) -> list[str]:
    """Replace the committee's pools, and return warnings. Raises Infeasible if that can't be done.

    A refill gives the pairs that it would `keep`. Those outweigh any bid. Clusters may be drawn
    several times, but the circle stays as it is given.
    """
    rng = np.random.default_rng(options.seed)
    scores = _favouring(keep or set(), bids.scores if options.use_bids else {})
    overruled = set(overruled_by_conflicts(committee, bids.forced))
    forced = [pair for pair in bids.forced if pair not in overruled]
    warnings = warn_of_overruled(committee, overruled)
    if options.use_topics and expertise.topics is None:
        warnings.append("No submission has topics, so matching by topics had no effect.")
    if expertise.texts and not _has_a_telling_word(committee, expertise.texts):
        warnings.append(
            "The titles and abstracts have no telling word in common, so matching by text had no "
            "effect."
        )
    assign_once = partial(assign, committee, rng, scores, forced, expertise, circle)
    if not committee.clustered:
        assign_once()
        return warnings

    before = _placements(committee)
    wants_them_kept = options.keep_clusters or keep is not None
    if wants_them_kept and _assign_in_kept_clusters(committee, options, rng, assign_once):
        return warnings + _warn_of_moves(before, _placements(committee))
    draw = partial(clusters.split, committee, cluster_count, rng)
    assign_in_clusters(committee, draw, assign_once)
    if wants_them_kept and any(cluster is not None for cluster in before.values()):
        warnings.append(
            "The round's clusters no longer allowed an assignment, and were drawn anew."
        )
    return warnings


def _has_a_telling_word(committee: Committee, texts: Texts) -> bool:
    """Say whether a word links a submission to another, or to the topics of somebody who wrote
    none. A word that is in every submission tells nothing."""
    stand_ins = texts.topics_of_people.keys() - committee.authored.keys()
    seen = {word for one in stand_ins for word in words(" ".join(texts.topics_of_people[one]))}
    linking: set[str] = set()
    in_all = None
    for text in texts.of_submissions.values():
        own = set(words(text))
        linking |= own & seen
        seen |= own
        in_all = own if in_all is None else in_all & own
        if linking - in_all:
            return True
    return False


def _favouring(pairs: Set[Pair], scores: BidScores) -> BidScores:
    """Raise the pairs' scores by more than a swap of two reviews could gain in bids."""
    bonus = 4 * max(map(abs, scores.values()), default=0) + 1
    return {**scores, **{pair: scores.get(pair, 0) + bonus for pair in pairs}}


def overruled_by_conflicts(committee: Committee, forced: Collection[Pair]) -> list[Pair]:
    """Return the forced pairs that a conflict bars. The conflict wins, whichever came first."""
    return [pair for pair in forced if committee.conflict_reason(*pair, count_clusters=False)]


def warn_of_overruled(committee: Committee, overruled: Collection[Pair]) -> list[str]:
    if not overruled:
        return []
    named = sorted(f"{committee.name(person)} on {submission}" for person, submission in overruled)
    return [f"These forced pairs are left out, because a conflict bars them: {short_list(named)}."]


def _assign_in_kept_clusters(
    committee: Committee,
    options: AssignmentOptions,
    rng: Generator,
    assign_once: Callable[[], None],
) -> bool:
    """Assign within the clusters that the round has. Return False if they must be drawn anew."""
    if not any(clusters.faults(committee)):
        assign_once()
        return True
    before = _placements(committee)

    def complete() -> None:
        for submission in committee.submissions.values():
            submission.cluster = before[submission.id]
        clusters.complete(committee, rng)

    complete()
    if any(clusters.faults(committee)):  # Fewer than two clusters are left.
        return False
    try:
        assign_in_clusters(committee, complete, assign_once)
    except Infeasible:
        if options.keep_clusters:
            raise
        return False
    return True


def _placements(committee: Committee) -> Placements:
    return {submission.id: submission.cluster for submission in committee.submissions.values()}


def _warn_of_moves(before: Placements, after: Placements) -> list[str]:
    moved = [id_ for id_, cluster in before.items() if cluster not in (None, after[id_])]
    if not moved:
        return []
    return [
        "These submissions have another cluster number, because people now link them to another "
        f"cluster, or because a cluster became empty: {short_list(moved)}."
    ]
