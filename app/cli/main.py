"""The commands and their flags. Each imports its work late, so that `verify` needs no server."""

import gc
import sys
from pathlib import Path
from typing import Annotated, Literal

from typer import Argument, Exit, Option, Typer

from app.cli.console import Failed, complain

cli = Typer(
    help="Run a review round that nobody gains by gaming, and that anyone can recompute.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)


@cli.command()
def serve(
    host: Annotated[str, Option(help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[int, Option(min=0, max=65535)] = 8000,
    workers: Annotated[int, Option(min=1, help="How many processes serve.")] = 1,
) -> None:
    """Migrate the database and serve the API."""
    from app.cli.serve import serve

    serve(host, port, workers)


@cli.command()
def verify(
    bundle: Annotated[Path, Argument(help="An auditor's or a public bundle, or your own proof.")],
    receipt: Annotated[
        list[Path] | None, Option(help="A ballot's receipt. May be repeated.")
    ] = None,
    checkpoint: Annotated[
        list[Path] | None, Option(help="A checkpoint that you saved earlier. May be repeated.")
    ] = None,
    key: Annotated[str | None, Option(help="The service's public key, or a file with it.")] = None,
    commitment: Annotated[str | None, Option(help="The commitment given at the opening.")] = None,
    latest: Annotated[
        bool, Option("--latest", help="Fail if a receipt's ballot was replaced or set aside.")
    ] = False,
) -> None:
    """Recompute a round offline. Exit 0: it holds. 1: it doesn't. 2: a file is unreadable."""
    from app.cli.verify import verify_files

    raise Exit(
        verify_files(bundle, receipt or [], checkpoint or [], key, commitment, latest=latest)
    )


@cli.command()
def demo(
    submissions: Annotated[int, Option(min=20, max=5_000)] = 120,
    seed: Annotated[int | None, Option(min=0, help="Fixes the simulated reviewers.")] = None,
    out: Annotated[Path, Option(help="The folder for the bundles.")] = Path("peerbts-demo"),
    stay: Annotated[bool, Option("--stay", help="Stay up, with links to its pages.")] = False,
    port: Annotated[int, Option(min=0, max=65535, help="0 takes any free one.")] = 0,
    rule: Annotated[Literal["impartial_borda", "peer_nomination"], Option()] = "impartial_borda",
    lottery: Annotated[Literal["contest", "rbts"], Option()] = "contest",
) -> None:
    """Play a round over HTTP with simulated reviewers, on a throwaway database."""
    from app.cli.demo import demo

    raise Exit(demo(submissions, seed, out, stay, port, rule, lottery))


@cli.command()
def simulate(
    paper: Annotated[
        bool, Option("--paper", help="Run the paper's grid and figures, in place of your own.")
    ] = False,
    beyond: Annotated[
        bool,
        Option("--beyond", help="Measure impartial Borda and the contest, and try to beat them."),
    ] = False,
    level: Annotated[
        bool,
        Option("--level", help="Measure level scoring and the floor, and try to beat them."),
    ] = False,
    ratings: Annotated[
        Path | None,
        Option(help="Measure those two on a CSV file's column `ratings`, with --k, --d and --m."),
    ] = None,
    n: Annotated[int, Option(min=10, max=2_000, help="Submissions.")] = 120,
    k: Annotated[int, Option(min=1, help="Slots.")] = 20,
    m: Annotated[list[int], Option(min=1, max=15, help="Reviews a submission.")] = [6],
    d: Annotated[list[int], Option(min=0, help="Lottery slots.")] = [2],
    exponent: Annotated[list[int], Option(min=1, max=16)] = [1],
    phi: Annotated[list[float], Option(min=0, max=1, help="Mallows noise; 1 is random.")] = [0.5],
    population: Annotated[
        list[str], Option(help="clairvoyant, random, divided, deciles, uniform or half_uniform.")
    ] = ["deciles"],
    rule: Annotated[
        list[str],
        Option(
            help="peer_nomination, impartial_borda, partition, exact_dollar_partition; or a "
            "baseline: borda, credible_subset, deterministic."
        ),
    ] = ["peer_nomination"],
    lottery: Annotated[list[str], Option(help="rbts or contest.")] = ["rbts"],
    fraction: Annotated[Literal["points", "coin"], Option()] = "points",
    slack: Annotated[str, Option(help="auto, or from -1 to 1.")] = "auto",
    clusters: Annotated[int, Option(min=2, max=50)] = 4,
    runs: Annotated[int, Option(min=2, max=100_000, help="For each combination.")] = 100,
    seed: Annotated[int, Option(min=0)] = 0,
    out: Annotated[Path, Option(help="The folder for CSV and figures.")] = Path(
        "peerbts-simulation"
    ),
) -> None:
    """Simulate rounds. To compare, repeat --m, --d, --exponent, --phi, --population, --rule or
    --lottery."""
    from app.cli import simulate

    if paper:
        simulate.simulate_paper(runs, seed, out)
    elif ratings is not None:
        simulate.simulate_beyond(runs, seed, out, simulate.world_of_ratings(ratings, k, d[0], m[0]))
    elif beyond:
        simulate.simulate_beyond(runs, seed, out)
    elif level:
        simulate.simulate_level(runs, seed, out)
    else:
        grid = (m, d, exponent, phi, population, rule, lottery)
        scenarios = simulate.scenarios_of(n, k, grid, fraction, slack, clusters)
        simulate.simulate_scenarios(scenarios, runs, seed, out)


@cli.command()
def backup(file: Annotated[Path, Argument(help="A new file.")]) -> None:
    """Back up the embedded database. The service may be running."""
    from app.cli import maintenance

    maintenance.back_up(file)


@cli.command()
def restore(
    file: Annotated[Path, Argument(help="From `peerbts backup`, or `pg_dump -Fc`.")],
) -> None:
    """Restore a backup into a new data folder."""
    from app.cli import maintenance

    maintenance.restore(file)


@cli.command()
def move_key(file: Annotated[Path, Argument(help="A new file for the private key.")]) -> None:
    """Move the signing key out of the database, into a file."""
    from app.cli.maintenance import move_key

    move_key(file)


@cli.command()
def rotate_key() -> None:
    """Sign rounds made from now on with a new key. Older ones keep theirs."""
    from app.cli.maintenance import rotate_key

    rotate_key()


def main() -> None:
    # By default the garbage collector takes a fifth of the start, scanning what was just imported.
    gc.set_threshold(100_000)
    try:
        cli()
    except Failed as failure:
        complain(str(failure))
        sys.exit(1)
