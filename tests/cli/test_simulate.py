import csv

import pytest
from typer.testing import CliRunner

from app.cli.console import Failed
from app.cli.main import cli
from app.simulation.strategies import LONE_STRATEGIES
from tests.support.servers import peerbts


def rows(path):
    return list(csv.DictReader(path.read_text("utf-8-sig").splitlines()))


@pytest.mark.long
def test_the_paper_flag_writes_the_whole_grid_and_four_figures(tmp_path):
    assert peerbts("simulate", "--paper", "--runs", 2, "--out", tmp_path).returncode == 0
    grid = [row for row in rows(tmp_path / "grid.csv") if row["rule"] == "peer_nomination"]
    assert sum(row["d"] != "0" for row in grid) == 4 * 3 * 4 * 3 * 4
    assert len(list(tmp_path.glob("*.png"))) == 4
    gains = {
        r["case"]: r["mean"] for r in rows(tmp_path / "incentives.csv") if r["measure"] == "gain"
    }
    assert float(gains["borda"]) > float(gains["peer_nomination"]) == float(gains["partition"]) == 0


@pytest.mark.long
def test_a_seed_fixes_the_results(tmp_path):
    flags = ["--rule", "borda", "--rule", "partition", "--d", 0, "--runs", 5]
    for name, seed in (("a", 1), ("b", 1), ("c", 2)):
        assert peerbts("simulate", *flags, "--seed", seed, "--out", tmp_path / name).returncode == 0
    a, b, c = (rows(tmp_path / name / "results.csv") for name in "abc")
    assert a == b != c
    assert [row["size"] for row in a] == ["20.0", "20.0"]
    assert (tmp_path / "a" / "measures.png").exists()


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--d 20", "d < k < n"),
        ("--m 2", "at least 3"),
        ("--rule best", "--rule"),
        ("--slack x", "auto"),
        ("--lottery dice", "--lottery"),
        ("--lottery contest --n 30 --d 16", "at least 2 d"),
        ("--ratings pyproject.toml", "a column `ratings`"),
        ("--ratings nowhere.csv", "Can't read"),
    ],
)
def test_impossible_settings_are_named(flags, cause):
    with pytest.raises(Failed, match=cause):
        CliRunner().invoke(cli, ["simulate", *flags.split()], catch_exceptions=False)


def findings(path):
    return {(r["experiment"], r["case"], r["measure"]): float(r["mean"]) for r in rows(path)}


@pytest.mark.long
def test_the_beyond_flag_shows_that_the_slots_fill_and_that_care_pays(tmp_path):
    assert peerbts("simulate", "--beyond", "--runs", 2, "--out", tmp_path).returncode == 0
    found = findings(tmp_path / "beyond.csv")

    world = "n = 120, 30 quality slots, m = 9, σ = 1"
    assert found[world, "peer_nomination", "size"] < 24
    assert found[world, "impartial_borda", "size"] == pytest.approx(30, abs=0.4)
    plain = found[world, "plain Borda", "recall"]
    assert found[world, "impartial_borda", "recall"] == pytest.approx(plain, abs=0.01)

    world = "n = 120, 25 quality slots, m = 6, σ = 1, d = 5"
    assert found[world, "contest", "careful"] > 5 * found[world, "contest", "idle"]
    assert found[world, "rbts", "careful"] < 1.1 * found[world, "rbts", "idle"]

    tricks = "Trying to beat the contest"
    chances = {name: found[tricks, name, "σ = 1"] for name in LONE_STRATEGIES}
    assert max(chances.values()) < 1.05 * chances["honest"]
    assert found[tricks, "in a ring of 40 that shares its reviews", "σ = 1"] > chances["honest"]


@pytest.mark.long
def test_the_level_flag_writes_the_multiples_and_what_a_floor_costs(tmp_path):
    assert peerbts("simulate", "--level", "--runs", 2, "--out", tmp_path).returncode == 0
    found, world = findings(tmp_path / "level.csv"), "n = 120, m = 6, σ = 1"
    longer = f"One reviewer; {world}", "has one review more"
    assert found[*longer, "pairs"] > 2 > 1.3 > found[*longer, "level"]
    filled = [found[f"A floor; {world}", floor, "slots filled"] for floor in ("0", "0.25", "0.5")]
    assert filled == pytest.approx([0.79, 0.54, 0.29], abs=0.1)


def test_reviewers_are_simulated_from_a_file_of_ratings(tmp_path):
    file = tmp_path / "ratings.csv"
    file.write_text("\n".join(["id,ratings", "none,", *(f"{i},{i};{i + 1}" for i in range(40))]))
    flags = ["--ratings", file, "--k", 12, "--d", 2, "--runs", 2, "--out", tmp_path]
    assert peerbts("simulate", *flags).returncode == 0
    world = "n = 40, 10 quality slots, m = 6, real ratings"
    assert findings(tmp_path / "beyond.csv")[world, "impartial_borda", "recall"] > 0.8


def test_the_lotteries_can_be_compared(tmp_path):
    flags = ["--lottery", "rbts", "--lottery", "contest", "--runs", 3, "--out", tmp_path]
    assert peerbts("simulate", *flags).returncode == 0
    assert [row["lottery"] for row in rows(tmp_path / "results.csv")] == ["rbts", "contest"]
