"""The `peerbts simulate` command: run scenarios, and write their tables and figures."""

import csv
import math
import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from functools import partial
from importlib.util import find_spec
from itertools import product
from multiprocessing import get_context
from pathlib import Path
from typing import Any, get_args

from rich.console import Console
from rich.progress import track
from rich.table import Table

from app.assignment.errors import Infeasible
from app.cli import tables
from app.cli.console import Failed, say
from app.mechanism.contest import SMALLEST_HEAT, heat_size
from app.mechanism.model import FractionRule
from app.mechanism.rbts import SMALLEST_BOARD
from app.mechanism.rules import LOTTERIES
from app.schemas.fields import four_decimals, scaled
from app.simulation import beyond, incentives, level, paper, trials
from app.simulation.rounds import Population
from app.simulation.trials import Estimate, Estimates, Method, Runner, Scenario

_MOST_SCENARIOS = 2_000
_MOST_PLOTTED = 150
_INCENTIVE_RUNS_FACTOR = 10
"""The incentive experiments get this many times --runs, since the gains they measure are small."""


def scenarios_of(
    n: int, k: int, grid: Sequence[Sequence[Any]], fraction: FractionRule, slack: str, clusters: int
) -> list[Scenario]:
    """Return a checked scenario for every combination of the values in `grid`.

    `grid` holds the values of m, d, the exponent, φ, the population, the rule and the lottery.
    """
    try:
        scaled_slack = None if slack == "auto" else scaled(four_decimals(float(slack), -1, 1))
    except ValueError:
        raise Failed("--slack takes auto, or a number from -1 to 1.") from None
    if (count := math.prod(map(len, grid))) > _MOST_SCENARIOS:
        raise Failed(f"That is {count:,} combinations, and at most {_MOST_SCENARIOS:,} can be run.")
    scenarios = [
        Scenario(
            n=n,
            k=k,
            m=m,
            d=d,
            exponent=exponent,
            phi=phi,
            population=population,
            rule=rule,
            fraction=fraction,
            slack=scaled_slack,
            clusters=clusters,
            lottery=lottery,
        )
        for m, d, exponent, phi, population, rule, lottery in dict.fromkeys(product(*grid))
    ]
    for scenario in scenarios:
        _check_scenario(scenario)
    return scenarios


def _check_scenario(scenario: Scenario) -> None:
    n, k, m, d = scenario.n, scenario.k, scenario.m, scenario.d
    sizes = f"n = {n}, k = {k}, m = {m}, d = {d}"
    if not d < k < n or m >= n or math.isnan(scenario.phi):
        raise Failed(f"It must hold that d < k < n, m < n and 0 ≤ φ ≤ 1, and doesn't for {sizes}.")
    if d and m < SMALLEST_BOARD:
        raise Failed(f"A lottery needs m of at least 3, which fails for {sizes}.")
    _check_choice("--rule", scenario.rule, get_args(Method))
    _check_choice("--lottery", scenario.lottery, list(LOTTERIES))
    if LOTTERIES[scenario.lottery].has_heats and d and heat_size(n, d) < SMALLEST_HEAT:
        raise Failed(f"The contest needs n of at least 2 d, which fails for {sizes}.")
    _check_choice("--population", scenario.population, get_args(Population))


def _check_choice(flag: str, value: str, choices: Sequence[str]) -> None:
    if value not in choices:
        raise Failed(f"{flag} takes {', '.join(choices)}, and not {value}.")


def simulate_scenarios(scenarios: Sequence[Scenario], runs: int, seed: int, out: Path) -> None:
    with _parallel_runner(out) as runner:
        estimates = trials.estimate(scenarios, runs, seed, runner, "Simulating")
        tables.write_scenarios(out / "results.csv", estimates)
        if len(scenarios) <= _MOST_PLOTTED and _can_plot():
            from app.simulation import plots

            plots.draw_scenarios(out, estimates)
        _print_table(
            estimates, trials.labels_of(scenarios), ["recall", "anti_recall", "size", "share"]
        )


def simulate_paper(runs: int, seed: int, out: Path) -> None:
    """Run the paper's experiments, its other readings, and the incentive experiments."""
    with _parallel_runner(out) as runner:
        estimate = partial(trials.estimate, runs=runs, seed=seed, runner=runner)
        grid = estimate(paper.GRID + paper.COMPARISON, label="The paper's grid")
        tables.write_scenarios(out / "grid.csv", grid)
        readings = estimate(list(paper.READINGS), label="Readings")
        tables.write_scenarios(out / "readings.csv", readings, paper.READINGS)
        findings = incentives.measure(runs * _INCENTIVE_RUNS_FACTOR, seed, runner)
        tables.write_findings(out / "incentives.csv", findings)
        if _can_plot():
            from app.simulation import plots

            plots.draw_paper(out, grid)

        say("\nMean lottery share under Deciles. The paper reports .3226 and .1041.")
        deciles = {
            scenario: measures
            for scenario, measures in readings.items()
            if scenario.population == "deciles"
        }
        labels = [paper.READINGS[scenario] for scenario in deciles]
        best_and_worst = [trials.DECILE_MEASURES[0], trials.DECILE_MEASURES[-1]]
        _print_table(deciles, labels, best_and_worst)


def simulate_beyond(runs: int, seed: int, out: Path, world: beyond.World | None = None) -> None:
    """Measure impartial Borda and the contest, in the standard worlds or in the given one."""
    experiments = beyond.experiments_on(world) if world else beyond.standard_experiments()
    with _parallel_runner(out) as runner:
        findings = beyond.measure(experiments, runs * _INCENTIVE_RUNS_FACTOR, seed, runner)
        tables.write_findings(out / "beyond.csv", findings)
        tables.print_findings(findings, runs * _INCENTIVE_RUNS_FACTOR)


def simulate_level(runs: int, seed: int, out: Path) -> None:
    """Measure level scoring and the floor, and what cheating gains under them."""
    with _parallel_runner(out) as runner:
        findings = level.estimate(runs, seed, runner)
        tables.write_findings(out / "level.csv", findings)
        say("\nA figure with no % is a multiple of an honest reviewer's chance.")
        tables.print_findings(findings, runs * _INCENTIVE_RUNS_FACTOR)


def world_of_ratings(file: Path, k: int, d: int, m: int) -> beyond.World:
    """Read a CSV file with a column `ratings`, such as `6;4;7`. A row with none is passed over."""
    try:
        rows = list(csv.DictReader(file.read_text("utf-8-sig").splitlines()))
        ratings = [
            [float(one) for one in row["ratings"].split(";")] for row in rows if row["ratings"]
        ]
    except OSError as error:
        raise Failed(f"Can't read {file}: {error.strerror}.") from None
    except (KeyError, ValueError, csv.Error):
        raise Failed(f"{file} must be CSV with a column `ratings`, such as 6;4;7.") from None
    n = len(ratings)
    if not all(math.isfinite(rating) for own in ratings for rating in own):
        raise Failed(f"{file} has a rating that is not a finite number.")
    if not (0 < d < k < n and SMALLEST_BOARD <= m < n and heat_size(n, d) >= SMALLEST_HEAT):
        raise Failed(
            f"For its {n} submissions, it must hold that 0 < d < k < n, 3 ≤ m < n and 2 d ≤ n."
        )
    return beyond.rated_world(ratings, k, d, m)


@contextmanager
def _parallel_runner(out: Path) -> Iterator[Runner]:
    """Make the output folder, and yield a runner that uses a process for each core.

    Each run has its own seed, so the results don't depend on the number of processes. Failures in
    the block become messages for the user, and success ends with a note on where the files are.
    """

    def runner(work: Callable[[int], Any], runs: int, label: str) -> Iterator[Any]:
        yield from track(processes.map(work, range(runs)), total=runs, description=label)

    processes = ProcessPoolExecutor(
        max_workers=min(os.cpu_count() or 1, 16), mp_context=get_context("spawn")
    )
    try:
        out.mkdir(parents=True, exist_ok=True)
        yield runner
    except OSError as error:
        raise Failed(f"Can't write to {out}: {error.strerror}. Give another --out.") from None
    except Infeasible:
        raise Failed(
            "No assignment exists for these sizes. Try a smaller --m or other --clusters."
        ) from None
    finally:
        processes.shutdown(cancel_futures=True)
    say(f"\nAll reviewers were simulated. The files are in {out}.")


def _can_plot() -> bool:
    is_installed = find_spec("matplotlib") is not None
    if not is_installed:
        say("No figures are drawn: they need matplotlib, which the `plots` extra installs.")
    return is_installed


def _print_table(estimates: Estimates, labels: list[str], measures: list[str]) -> None:
    def with_margin(estimate: Estimate) -> str:
        digits = 1 if estimate.mean > 2 else 3
        return f"{estimate.mean:.{digits}f} ± {estimate.margin:.{digits}f}"

    table = Table("", *(name.replace("_", " ") for name in measures), box=None)
    for label, by_measure in zip(labels, estimates.values(), strict=True):
        table.add_row(label, *(with_margin(by_measure[name]) for name in measures))
    Console().print(table)
