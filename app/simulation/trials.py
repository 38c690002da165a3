"""Run the mechanism many times in each scenario, and estimate the paper's measures."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import asdict, dataclass, replace
from functools import cache, partial
from typing import Any, Literal

import numpy as np

from app.mechanism import slack
from app.mechanism.decision import decide, winners
from app.mechanism.model import FractionRule, LotteryKind, RuleName, Settings
from app.mechanism.rules import LOTTERIES, RULES
from app.simulation import baselines
from app.simulation.chances import slot_chances
from app.simulation.reviews import Floats, float_stakes
from app.simulation.rounds import (
    BASELINE_STREAM,
    NoiseScope,
    Population,
    RoundSetup,
    SimulatedRound,
)

Method = Literal[RuleName, "borda", "credible_subset", "deterministic"]
"""The service's rules, and the baselines that exist only in simulation."""

Runner = Callable[[Callable[[int], Any], int, str], Iterable[Any]]
"""Given a function, a number of runs and a progress label, yields the function's result for each
run's number. The results come in order, though the runs may be parallel."""

DECILE_MEASURES = [f"share_decile_{number}" for number in range(1, 11)]
MEASURES = [
    "recall",
    "anti_recall",
    "size",
    "share",
    "share_better_half",
    "share_worse_half",
    *DECILE_MEASURES,
]


@dataclass(frozen=True)
class Scenario:
    """One combination of parameters to simulate. The fields are the CSV files' first columns."""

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
    """The slack in ten-thousandths, or None for the automatic one."""
    clusters: int = 4
    coins_foreseen: bool = True
    scope: NoiseScope = "all"
    lottery: LotteryKind = "rbts"

    @property
    def setup(self) -> RoundSetup:
        clustered = self.rule == "deterministic" or RULES[self.settings.rule].needs_clusters
        clusters = self.clusters if clustered else 0
        return RoundSetup(n=self.n, m=self.m, phi=self.phi, clusters=clusters, scope=self.scope)

    @property
    def settings(self) -> Settings:
        """The mechanism's settings. A baseline borrows those of PeerNomination."""
        rule: RuleName = self.rule if self.rule in RULES else "peer_nomination"
        base = Settings(
            submissions=self.n,
            slots=self.k,
            lottery_slots=self.d,
            reviews_per_submission=self.m,
            fraction=self.fraction,
        )
        scaled_slack = auto_slack(base) if self.slack is None else self.slack
        return replace(
            base, slack=scaled_slack, exponent=self.exponent, rule=rule, lottery=self.lottery
        )


@dataclass(frozen=True)
class Estimate:
    """A mean over independent runs, and half the width of its 95% confidence interval."""

    mean: float
    margin: float

    @classmethod
    def of(cls, values: Floats) -> "Estimate":
        margin = 1.96 * values.std(ddof=1) / np.sqrt(len(values))
        return cls(mean=float(values.mean()), margin=float(margin))


Estimates = dict[Scenario, dict[str, Estimate]]


def estimate(
    scenarios: Sequence[Scenario], runs: int, seed: int, runner: Runner, label: str
) -> Estimates:
    """Estimate every measure in every scenario.

    Scenarios with the same setup share each run's simulated round, so their differences are paired.
    """
    run_once = partial(_run_scenarios, scenarios, seed)
    values = np.array(list(runner(run_once, runs, label)))  # By run, scenario and measure.
    return {
        scenario: {name: Estimate.of(values[:, at, column]) for column, name in enumerate(MEASURES)}
        for at, scenario in enumerate(scenarios)
    }


def labels_of(scenarios: Sequence[Scenario]) -> list[str]:
    """Name each scenario by what sets it apart."""
    rows = [asdict(scenario) for scenario in scenarios]
    varying = [name for name in rows[0] if len({row[name] for row in rows}) > 1] or ["rule"]

    def describe(name: str, value: object) -> str:
        return value if isinstance(value, str) else f"{name} = {value}"

    return [", ".join(describe(name, row[name]) for name in varying) for row in rows]


def _run_scenarios(scenarios: Sequence[Scenario], seed: int, run: int) -> Floats:
    round_for = cache(lambda setup: SimulatedRound(setup, seed, run))
    return np.array([_measure(scenario, round_for(scenario.setup)) for scenario in scenarios])


def _measure(scenario: Scenario, round_: SimulatedRound) -> list[float]:
    """Decide one round, and return its measures in the order of MEASURES.

    Recall counts the selections inside the true top k, and anti-recall those outside it, each as a
    share of k. An agent's lottery share is the mean of their stakes or, in the contest, their
    chance of winning a slot.
    """
    settings = scenario.settings
    profile = round_.with_predictions(
        settings, scenario.population, coins_foreseen=scenario.coins_foreseen
    )
    decision = decide(settings, profile, round_.seed)
    match scenario.rule:
        case "borda":
            chosen = baselines.borda(settings, profile, round_.generator(BASELINE_STREAM))
        case "credible_subset":
            chosen = baselines.credible_subset(settings, profile, round_.generator(BASELINE_STREAM))
        case "deterministic":
            chosen = baselines.deterministic(settings, profile, round_.seed)
        case _:
            chosen = decision.quality.chosen.copy()
            chosen[winners(decision, range(scenario.n)).by_lottery] = True

    if LOTTERIES[settings.lottery].has_heats:
        share = slot_chances(settings, scenario.n, profile, profile, round_.seed)
    else:
        stakes = float_stakes(decision.boards.score, settings)
        share = np.bincount(decision.boards.seat.ravel(), weights=stakes.ravel()) / scenario.m
    decile = 10 * np.arange(scenario.n) // scenario.n
    by_decile = np.bincount(decile, weights=share) / np.bincount(decile)
    halves = by_decile.reshape(2, 5).mean(axis=1)
    hits, size = chosen[: scenario.k].sum(), chosen.sum()
    recall, anti_recall = hits / scenario.k, (size - hits) / scenario.k
    return [recall, anti_recall, size, share.mean(), *halves, *by_decile]


@cache
def auto_slack(settings: Settings) -> int:
    return slack.auto_slack(settings, {settings.reviews_per_submission: settings.submissions})
