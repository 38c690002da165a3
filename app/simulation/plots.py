"""Figures, with 95% confidence intervals. Needs the `plots` extra."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from app.simulation import paper
from app.simulation.trials import DECILES, Cell, Estimate, Estimates, labels_of

_RECALLS = {"recall": "Recall", "anti_recall": "Anti-recall"}


def draw_paper(folder: Path, found: Estimates) -> None:
    """The paper's four result figures."""
    headline = paper.HEADLINE
    figure, [[axes]] = _panels(1, 1, "Mean lottery share: Deciles, m = 3, exponent 8, φ = 0.5")
    _shares(axes, found[headline])
    figure.savefig(folder / "lottery-share.png")

    figure, [row] = _panels(1, 4, "Mean lottery share: m = 3, exponent 8, φ = 0.5")
    for axes, population in zip(row, paper.POPULATIONS, strict=True):
        _shares(axes, found[replace(headline, population=population)])
        axes.set_title(population.capitalize())
    figure.savefig(folder / "lottery-share-all.png")

    lotteries = {f"d = {d}": replace(headline, d=d) for d in (0, *paper.LOTTERIES)}
    _recalls(found, lotteries, "PeerBTS: Deciles, exponent 8").savefig(folder / "recall.png")
    variants = {
        "Partition alone": replace(headline, d=0, rule="partition"),
        "PeerBTS, d = 2": headline,
        "Deterministic variant": replace(headline, d=0, rule="deterministic"),
    }
    _recalls(found, variants, "The deterministic variant: Deciles").savefig(
        folder / "recall-deterministic.png"
    )


def draw_cells(folder: Path, found: Estimates) -> None:
    """For any grid: a row of bars for each cell, and its lottery shares by decile."""
    labels = labels_of(list(found))
    figure = Figure(figsize=(13, 1.5 + 0.28 * len(found)), layout="constrained")
    panels = figure.subplots(1, 4, sharey=True)
    for axes, name in zip(panels, ("recall", "anti_recall", "size", "share"), strict=True):
        means, margins = _series([measures[name] for measures in found.values()])
        axes.barh(labels, means, xerr=margins)
        axes.set_title(name.replace("_", "-").capitalize())
    panels[0].invert_yaxis()
    figure.savefig(folder / "measures.png")

    figure, [[axes]] = _panels(1, 1, "Mean lottery share")
    for label, measures in zip(labels, found.values(), strict=True):
        _shares(axes, measures, label)
    if len(found) <= 12:
        axes.legend(fontsize="x-small")
    figure.savefig(folder / "lottery-share.png")


def _panels(rows: int, columns: int, title: str) -> tuple[Figure, list[list[Axes]]]:
    figure = Figure(figsize=(2.8 * columns + 3, 2.4 * rows + 1.4), layout="constrained")
    figure.suptitle(f"{title} (simulated)", fontsize="medium")
    return figure, figure.subplots(rows, columns, squeeze=False, sharey="row").tolist()


def _series(estimates: Sequence[Estimate]) -> tuple[list[float], list[float]]:
    return [each.mean for each in estimates], [each.margin for each in estimates]


def _shares(axes: Axes, measures: dict[str, Estimate], label: str = "") -> None:
    axes.errorbar(
        range(1, 11), *_series([measures[name] for name in DECILES]), marker="o", label=label
    )
    axes.set(xlabel="Decile of agents, best first", ylabel="Mean stake", xticks=range(1, 11))
    axes.update_datalim([(1, 0)])
    axes.grid(alpha=0.3)


def _recalls(found: Estimates, lines: dict[str, Cell], title: str) -> Figure:
    figure, panels = _panels(2, len(paper.NOISES), title)
    for row, (measure, name) in zip(panels, _RECALLS.items(), strict=True):
        for axes, phi in zip(row, paper.NOISES, strict=True):
            for label, cell in lines.items():
                points = [found[replace(cell, m=m, phi=phi)][measure] for m in paper.BOARDS]
                axes.errorbar(paper.BOARDS, *_series(points), marker="o", label=label)
            axes.set(title=f"φ = {phi}", xlabel="Reviews a submission", xticks=paper.BOARDS)
            axes.grid(alpha=0.3)
        row[0].set(ylabel=name, ylim=(0, 1 if measure == "recall" else None))
    panels[0][0].legend(fontsize="small")
    return figure
