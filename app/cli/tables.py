"""Write the simulator's estimates as CSV files, and print its findings."""

from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path

from rich.console import Console
from rich.table import Table

from app.cli.console import say
from app.formats.spreadsheet import BOM, csv_rows
from app.mechanism.model import SCALE
from app.simulation.incentives import Finding
from app.simulation.level import MULTIPLES
from app.simulation.trials import Estimate, Estimates, Scenario


def write_scenarios(
    path: Path, estimates: Estimates, readings: Mapping[Scenario, str] | None = None
) -> None:
    """Write a row for each scenario: its parameters, and each measure with its margin.

    `readings` adds a first column, which names each scenario's reading of the paper.
    """
    rows = []
    for scenario, measures in estimates.items():
        row: dict[str, object] = {"reading": readings[scenario]} if readings else {}
        row |= asdict(scenario) | {"slack": scenario.settings.slack / SCALE}
        for name, estimate in measures.items():
            row[name], row[f"{name}_margin"] = _rounded(estimate)
        rows.append(row)
    header = list(rows[0])
    path.write_bytes(BOM + csv_rows([header, *(row.values() for row in rows)]))


def write_findings(path: Path, findings: Mapping[Finding, Estimate]) -> None:
    rows = [(*finding, *_rounded(estimate)) for finding, estimate in findings.items()]
    path.write_bytes(BOM + csv_rows([("experiment", "case", "measure", "mean", "margin"), *rows]))


def print_findings(findings: Mapping[Finding, Estimate], runs: int) -> None:
    """Print a table for each experiment, with a row for each case and a column for each measure."""
    nested: dict[str, dict[str, dict[str, Estimate]]] = {}
    for (experiment, case, measure), estimate in findings.items():
        nested.setdefault(experiment, {}).setdefault(case, {})[measure] = estimate

    def cell(measure: str, estimate: Estimate) -> str:
        if measure == "size":  # How much single rounds vary says more here than the mean's margin.
            return f"{estimate.mean:.1f} (deviation {estimate.margin * runs**0.5 / 1.96:.1f})"
        if measure in ("recall", *MULTIPLES):
            return f"{estimate.mean:.3f} ± {estimate.margin:.3f}"
        return f"{100 * estimate.mean:.2f}% ± {100 * estimate.margin:.2f}"

    for experiment, cases in nested.items():
        table = Table("", *next(iter(cases.values())), box=None)
        for case, measures in cases.items():
            table.add_row(case, *(cell(name, estimate) for name, estimate in measures.items()))
        say(f"\n{experiment}")
        Console().print(table)


def _rounded(estimate: Estimate) -> tuple[float, float]:
    return round(estimate.mean, 5), round(estimate.margin, 5)
