"""Run the mechanism many times in each cell of a grid, and estimate the paper's measures."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import asdict, dataclass, replace
from functools import cache, partial
from typing import Any, Literal

import numpy as np

from app.mechanism import slack
from app.mechanism.decision import decide, winners
from app.mechanism.model import FractionRule, RuleName, Settings
from app.mechanism.rules import RULES
from app.simulation import baselines
from app.simulation.reviews import Floats, float_stakes
from app.simulation.worlds import Design, Population, Scope, World

Method = Literal[
    "peer_nomination",
    "partition",
    "exact_dollar_partition",
    "borda",
    "credible_subset",
    "deterministic",
]

Runner = Callable[[Callable[[int], Any], int, str], Iterable[Any]]
"""Calls a function on each run's number, in order, perhaps in parallel. The text is a label."""

DECILES = [f"share_decile_{number}" for number in range(1, 11)]
MEASURES = [
    "recall",
    "anti_recall",
    "size",
    "share",
    "share_better_half",
    "share_worse_half",
    *DECILES,
]


@dataclass(frozen=True)
class Cell:
    n: int
    k: int
    m: int
    d: int
    exponent: int
    phi: float
    population: Population
    rule: Method = "peer_nomination"
    fraction: FractionRule = "points"
    slack: int | None = None
    """In ten-thousandths. None is automatic."""
    clusters: int = 4
    coins_foreseen: bool = True
    scope: Scope = "all"

    @property
    def design(self) -> Design:
        clustered = self.rule == "deterministic" or RULES[self.settings.rule].clustered
        return Design(self.n, self.m, self.phi, self.clusters * clustered, self.scope)

    @property
    def settings(self) -> Settings:
        rule: RuleName = next((name for name in RULES if name == self.rule), "peer_nomination")
        plain = Settings(self.n, self.k, self.d, self.m, fraction=self.fraction)
        given = _auto_slack(plain) if self.slack is None else self.slack
        return replace(plain, slack=given, exponent=self.exponent, rule=rule)


@dataclass(frozen=True)
class Estimate:
    """A mean over independent runs, and half the width of its 95% confidence interval."""

    mean: float
    margin: float

    @classmethod
    def of(cls, values: Floats) -> "Estimate":
        return cls(float(values.mean()), float(1.96 * values.std(ddof=1) / np.sqrt(len(values))))


Estimates = dict[Cell, dict[str, Estimate]]


def estimate(cells: Sequence[Cell], runs: int, seed: int, runner: Runner, label: str) -> Estimates:
    """Cells of one design share each run's world, so their differences are paired."""
    values = np.array(list(runner(partial(_run_cells, cells, seed), runs, label)))
    return {
        cell: {name: Estimate.of(values[:, at, column]) for column, name in enumerate(MEASURES)}
        for at, cell in enumerate(cells)
    }


def labels_of(cells: Sequence[Cell]) -> list[str]:
    """Name each cell by what sets it apart."""
    rows = [asdict(cell) for cell in cells]
    varying = [name for name in rows[0] if len({row[name] for row in rows}) > 1] or ["rule"]
    return [
        ", ".join(row[x] if isinstance(row[x], str) else f"{x} = {row[x]}" for x in varying)
        for row in rows
    ]


def _run_cells(cells: Sequence[Cell], seed: int, run: int) -> Floats:
    world = cache(lambda design: World(design, seed, run))
    return np.array([_measure(cell, world(cell.design)) for cell in cells])


def _measure(cell: Cell, world: World) -> list[float]:
    """Anti-recall counts the selections outside the true top k, as a share of k."""
    settings = cell.settings
    profile = world.with_predictions(settings, cell.population, foreseen=cell.coins_foreseen)
    decision = decide(settings, profile, world.seed)
    match cell.rule:
        case "borda":
            chosen = baselines.borda(settings, profile, world.generator(10))
        case "credible_subset":
            chosen = baselines.credible_subset(settings, profile, world.generator(10))
        case "deterministic":
            chosen = baselines.deterministic(settings, profile, world.seed)
        case _:
            chosen = decision.quality.chosen.copy()
            chosen[winners(decision, range(cell.n)).by_lottery] = True

    stakes = float_stakes(decision.boards.score, settings)
    share = np.bincount(decision.boards.seat.ravel(), stakes.ravel()) / cell.m
    decile = 10 * np.arange(cell.n) // cell.n
    by_decile = np.bincount(decile, share) / np.bincount(decile)
    halves = by_decile.reshape(2, 5).mean(axis=1)
    hits, size = chosen[: cell.k].sum(), chosen.sum()
    return [hits / cell.k, (size - hits) / cell.k, size, share.mean(), *halves, *by_decile]


@cache
def _auto_slack(settings: Settings) -> int:
    return slack.auto_slack(settings, {settings.reviews_per_submission: settings.submissions})
