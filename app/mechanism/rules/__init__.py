"""What each rule and each lottery needs and gives.

Other code branches on what these tables declare, and never on a name.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from app.mechanism.model import LotteryKind, Profile, RuleName, Settings
from app.mechanism.quota import Nominations
from app.mechanism.rules import exact_dollar_partition, impartial_borda, partition, peer_nomination
from app.mechanism.rules.selection import Selection


class Rule(NamedTuple):
    """A strategyproof way to fill the k − d quality slots."""

    title: str
    select: Callable[[Settings, Profile, Nominations, bytes], Selection]
    derivation: int
    """The first derivation that has it."""
    follows_quota: bool = False
    """The reviewers' quota decides how many it selects, and that can be far from k − d."""
    needs_clusters: bool = False
    """Seats review only outside their cluster, and exactly k − d are chosen."""
    needs_sides: bool = False
    """It reads who is behind each submission, which a public bundle doesn't show."""
    has_places: bool = False
    """It ranks all submissions, and so gives a waiting list."""
    can_fill: Callable[[Settings, Sequence[int], Mapping[int, int]], bool] | None = None
    """Says whether clusters of given sizes can take all its slots, where that is in doubt."""


class Lottery(NamedTuple):
    """A way to give the d slots that reward careful reviewing."""

    title: str
    derivation: int
    """The first derivation that has it."""
    has_stakes: bool = False
    """It draws tickets, which RBTS scores and the exponent weight."""
    has_heats: bool = False
    """It gives every seat an agreement, and each slot to the winner of a heat."""


RULES: dict[RuleName, Rule] = {
    "peer_nomination": Rule(
        "PeerNomination", peer_nomination.select, derivation=1, follows_quota=True
    ),
    "partition": Rule("Partition", partition.select, derivation=1, needs_clusters=True),
    "exact_dollar_partition": Rule(
        "ExactDollarPartition",
        exact_dollar_partition.select,
        derivation=1,
        needs_clusters=True,
        can_fill=exact_dollar_partition.can_fill,
    ),
    "impartial_borda": Rule(
        "Impartial Borda", impartial_borda.select, derivation=2, needs_sides=True, has_places=True
    ),
}

LOTTERIES: dict[LotteryKind, Lottery] = {
    "rbts": Lottery("RBTS lottery", derivation=1, has_stakes=True),
    "contest": Lottery("Prediction contest", derivation=2, has_heats=True),
}


def derivation_for(settings: Settings) -> int:
    """Return the oldest derivation that has these settings.

    A round may use no other. Each has its own seed, so a choice would be a second draw.
    """
    if settings.contest_scoring == "level" or settings.lottery_floor > 0:
        return 3
    return max(RULES[settings.rule].derivation, LOTTERIES[settings.lottery].derivation)
