"""The forecast under level scoring and a floor, against rounds that are decided in full."""

from dataclasses import replace

import numpy as np
import pytest

from app.mechanism.decision import decide, winners
from app.mechanism.model import Settings
from app.services.assigning.expectations import lottery_warnings
from app.simulation import ballots
from app.simulation.forecast import TYPICAL, Rules, Sizes, compare, forecast, sample_of
from app.simulation.rounds import random_assignment
from tests.support.rounds import Round

LEVEL = Settings(40, 12, 4, 6, rule="impartial_borda", lottery="contest", contest_scoring="level")
PROPOSED = {
    "name": "Workshop",
    "slots": 12,
    "lottery_slots": 4,
    "reviews_per_submission": 6,
    "rule": "impartial_borda",
    "lottery": "contest",
    "contest_scoring": "level",
}


def sizes_of(n):
    return Sizes(submissions=n, seats=n, backing=n, clusters=4)


def played(settings, runs):
    """Decide whole rounds. Return the means of their size, the lottery's part of it, their recall,
    and a seat's chance of a win that is not below the floor."""
    n, m, k = settings.submissions, settings.reviews_per_submission, settings.slots
    results = []
    for run in range(runs):
        rng = np.random.default_rng([7, run])
        boards, seed = random_assignment(n, m, 0, 0, run % 4), rng.bytes(32)
        perceived = ballots.perceive(ballots.normal_qualities(n, rng), m, TYPICAL, rng)
        decision = decide(settings, ballots.careful(settings, boards, perceived, seed), seed)
        won = winners(decision, range(n))
        selected = np.array(won.by_quality + won.by_lottery)
        wins = sum(effect in ("selected", "already_selected") for effect in won.effects)
        results.append((len(selected), len(won.by_lottery), (selected < k).sum() / k, wins / n))
    return np.mean(results, axis=0)


@pytest.mark.parametrize(
    ("settings", "runs"),
    [
        (replace(LEVEL, lottery_floor=2_500), 400),
        (replace(LEVEL, lottery_floor=5_000, lottery="rbts"), 400),
        (replace(LEVEL, submissions=5_000, slots=1_200, lottery_slots=400, lottery_floor=4_000), 4),
    ],
    ids=["contest", "rbts", "sampled"],
)
def test_the_forecast_with_a_floor_is_what_whole_rounds_give(settings, runs):
    size, by_lottery, recall, chance = played(settings, runs)
    expected = forecast(settings, sizes_of(settings.submissions), TYPICAL)

    d = settings.lottery_slots
    assert expected.selected == pytest.approx(size, abs=0.05 * d)
    assert expected.empty_lottery_slots == pytest.approx(d - by_lottery, abs=0.05 * d)
    assert expected.recall == pytest.approx(recall, abs=0.02)
    assert expected.careful_chance == pytest.approx(chance, rel=0.08)


def test_a_floor_lowers_both_chances_but_only_under_a_rule_with_places():
    choices = [Rules("impartial_borda", "contest"), Rules("partition", "contest")]
    free, free_partition = compare(LEVEL, sizes_of(40), TYPICAL, choices)
    floored, partition = compare(
        replace(LEVEL, lottery_floor=2_500), sizes_of(40), TYPICAL, choices
    )
    assert partition == free_partition
    assert floored.careful_chance == pytest.approx(0.75 * free.careful_chance, rel=0.05)
    assert floored.idle_chance == pytest.approx(0.75 * free.idle_chance, rel=0.12)
    assert floored.selected == pytest.approx(free.selected - 1, abs=0.2)


def test_a_sample_has_the_smallest_pool_of_its_round():
    rng = np.random.default_rng(0)
    for n, m, pool, off in rng.integers([20, 3, 3, -2], [200_000, 16, 20, 3], (3_000, 4)).tolist():
        seats = n * m // pool + off  # Near where the smallest pool changes.
        if seats > m:
            sample = sample_of(Sizes(n, seats, min(n, seats), 4), m)
            assert sample.submissions * m // sample.seats == n * m // seats
            assert sample.submissions <= n


def test_a_floor_is_warned_of_only_if_it_costs_much(client):
    def warnings(floor):
        return " ".join(lottery_warnings(replace(LEVEL, lottery_floor=floor), sizes_of(40)))

    assert warnings(2_500) == ""
    assert "leaves no reward for care" in warnings(8_000)
    settings = PROPOSED | {"lottery_floor": 0.6}
    answer = client.call("POST", "/v1/forecasts", settings, params={"submissions": 40}).json()
    assert "takes away 75% of the reward for care" in " ".join(answer["warnings"])


def test_a_contest_that_level_scoring_blocks_is_not_compared(client):
    def lotteries(scoring):
        settings = {"lottery": "rbts", "contest_scoring": scoring, "reviews_per_submission": 3}
        round_ = Round(client, **settings).with_submissions(12)
        round_.post("/reviewers", [{"email": "volunteer@example.org"}])
        return {row["lottery"] for row in round_.get("/forecast")["rules"]}

    assert lotteries("pairs") == {"rbts", "contest"}
    assert lotteries("level") == {"rbts"}
