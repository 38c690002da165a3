"""Estimates as CSV files."""

from collections.abc import Mapping
from dataclasses import asdict, astuple
from pathlib import Path

from app.formats.spreadsheet import BOM, csv_rows
from app.mechanism.model import SCALE
from app.simulation.incentives import Finding
from app.simulation.trials import Cell, Estimate, Estimates


def write_cells(
    path: Path, estimates: Estimates, readings: Mapping[Cell, str] | None = None
) -> None:
    rows = []
    for cell, measures in estimates.items():
        row: dict[str, object] = {"reading": readings[cell]} if readings else {}
        row |= asdict(cell) | {"slack": cell.settings.slack / SCALE}
        for name, estimate in measures.items():
            row |= dict(zip((name, f"{name}_margin"), _rounded(estimate), strict=True))
        rows.append(row)
    path.write_bytes(BOM + csv_rows([rows[0], *(row.values() for row in rows)]))


def write_findings(path: Path, findings: Mapping[Finding, Estimate]) -> None:
    rows = [(*finding, *_rounded(estimate)) for finding, estimate in findings.items()]
    path.write_bytes(BOM + csv_rows([("experiment", "case", "measure", "mean", "margin"), *rows]))


def _rounded(estimate: Estimate) -> list[float]:
    return [round(value, 5) for value in astuple(estimate)]
