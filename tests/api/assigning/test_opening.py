"""Opening a round, and the forecast, blockers and warnings that come before it."""

import pytest

from tests.support.rounds import SETTINGS, Round, email, faults, submission


def test_a_forecast_is_the_same_whatever_the_ballots_and_the_secret(client):
    rounds = [Round(client).with_submissions(30) for _ in range(2)]
    in_a_draft = rounds[0].get("/forecast")
    for round_ in rounds:
        round_.open()
    rounds[0].cast_all()
    assert [round_.get("/forecast") for round_ in rounds] == [in_a_draft] * 2

    careful, noisy = in_a_draft["careful"], in_a_draft["noisy"]
    assert careful["low"] <= careful["selected"] <= careful["high"]
    assert careful["recall"] > noisy["recall"]
    rounds[0].close()
    rounds[0].refused("GET", "/forecast", code="wrong_state")


def test_an_empty_round_can_be_forecast_at_any_size(client):
    round_ = Round(client, slots=30_000, lottery_slots=100, reviews_per_submission=10, slack=1)
    assert "?submissions=N" in round_.refused("GET", "/forecast", code="wrong_state").text
    forecast = round_.get("/forecast?submissions=200000")
    assert forecast["careful"]["chance_over_slots"] == 1
    assert "If 30000 is a hard cap" in forecast["warnings"][0]

    round_.call("PATCH", "", {"rule": "partition"}, expect=200)
    capped = round_.get("/forecast?submissions=200000")["careful"]
    assert (capped["chance_over_slots"], capped["low"] > 29_900) == (0, True)


def test_opening_lists_every_blocker(client):
    round_ = Round(client, deadline="2020-01-01 AoE")
    round_.token("auditor", email(1))
    round_.with_submissions(4)
    blockers = round_.refused("POST", "/open", code="blocked").json()["errors"]
    assert [blocker["code"] for blocker in blockers] == [
        "too_few_submissions",
        "no_assignment",
        "deadline_passed",
        "author_role",
    ]
    assert len(round_.get("/preflight")["blockers"]) == 4


def test_an_assignment_that_went_out_of_date_blocks_the_opening(draft):
    draft.post("/assignments", {})
    draft.post("/submissions", submission(12))
    assert "s12 has 0 reviewers" in draft.refused("POST", "/open", code="blocked").text


def test_a_round_that_can_select_nothing_without_slack_is_blocked(client):
    round_ = Round(client, slots=20, slack=0).with_submissions(120)
    round_.post("/assignments", {})
    [blocker] = round_.refused("POST", "/open", code="blocked").json()["errors"]
    assert blocker["code"] == "nothing_selectable"
    assert "least slack that selects anything is 0.05" in blocker["message"]

    round_.call("PATCH", "", {"slack": "auto", "fraction": "coin"}, expect=200)
    opened = round_.post("/open")
    assert (opened["slack"], round(opened["expected_size"])) == (0.1377, 18)
    assert round_.post("/open") == opened


def test_opening_warns_when_the_expected_number_of_selections_misses_the_target(client):
    opened = Round(client, slots=14).with_submissions(120).open().opened
    assert "expect about 17 selections for quality, where 12 are aimed at" in opened["warnings"][0]


def test_automatic_slack_never_takes_the_step_that_selects_nothing(client):
    opened = Round(client, slots=10).with_submissions(120).open().opened
    assert (opened["slack"], round(opened["expected_size"])) == (0.3, 17)
    assert "where 8 are aimed at" in opened["warnings"][0]


@pytest.mark.parametrize("reviews", [5, 6])
def test_too_few_reviewers_for_a_board_are_refused_with_the_reason(client, reviews):
    round_ = Round(client, slots=3, reviews_per_submission=reviews).with_submissions(5)
    reason = f"needs {reviews} different reviewers other than its own, and the round has only 5"
    for path in ("/forecast", "/forecast?submissions=5"):
        assert reason in round_.refused("GET", path, code="wrong_state").text
    assert reason in round_.refused("POST", "/assignments", code="no_valid_assignment").text
    preflight = round_.get("/preflight")
    assert reason in preflight["blockers"][0]["message"]
    [warning] = preflight["warnings"]
    assert (preflight["slack"], "nothing to read" in warning) == (None, True)

    round_.post("/reviewers", [{"email": email(10)}, {"email": email(11)}])
    assert round_.get("/forecast")["careful"]["selected"] > 0
    assert round_.open().opened["expected_size"] > 0


def test_a_rule_that_will_fall_short_says_so_and_names_the_setting_that_mends_it(client):
    round_ = Round(client, slots=32, reviews_per_submission=9).with_submissions(120)
    preflight = round_.get("/preflight")
    size, warning = preflight["size_range"], preflight["warnings"][-1]
    assert size["low"] < size["mean"] == pytest.approx(21, abs=1)
    assert f"{size['low']} to {size['high']} for the 30 quality slots" in warning
    assert "% short" in warning
    assert "Impartial Borda" in warning
    round_.open()
    assert (round_.get()["size_range"], round_.get()["warnings"][-1]) == (size, warning)

    mended = Round(client, slots=32, reviews_per_submission=9, rule="impartial_borda")
    opened = mended.with_submissions(120).open().opened
    assert (opened["warnings"], opened["expected_size"]) == ([], 30)
    assert 29 <= opened["size_range"]["low"] <= opened["size_range"]["high"] <= 31


def test_the_forecast_compares_the_rules_for_the_rounds_own_sizes(client):
    round_ = Round(client, slots=35, lottery_slots=5, reviews_per_submission=9)
    rows = round_.get("/forecast?submissions=120")["rules"]
    by_rules = {(row["rule"], row["lottery"]): row for row in rows}
    assert len(by_rules) == 8
    paper, ours = by_rules["peer_nomination", "rbts"], by_rules["impartial_borda", "contest"]
    assert ours["selected"] > 32 > 27 > paper["selected"]
    assert ours["recall"] > paper["recall"] + 0.1
    assert ours["careful_chance"] == pytest.approx(5 / 120, abs=1e-3)
    assert ours["careful_chance"] > 5 * ours["idle_chance"] > 0
    assert paper["careful_chance"] < 1.2 * paper["idle_chance"]


@pytest.mark.parametrize(
    ("submissions", "volunteers", "lottery_slots", "code"),
    [(7, 0, 1, "heats_too_small"), (12, 0, 7, "heats_too_small"), (12, 7, 2, "pools_too_small")],
)
def test_a_contest_that_cannot_be_held_blocks_the_opening(
    client, submissions, volunteers, lottery_slots, code
):
    round_ = Round(client, lottery="contest", slots=lottery_slots + 2, lottery_slots=lottery_slots)
    round_.post("/reviewers", [{"email": f"v{n}@example.org"} for n in range(volunteers)])
    round_.with_submissions(submissions).post("/assignments", {})
    blockers = round_.refused("POST", "/open", code="blocked").json()["errors"]
    assert [blocker["code"] for blocker in blockers] == [code]
    round_.refused("GET", "/forecast", code="wrong_state")
    round_.call("PATCH", "", {"lottery": "rbts"}, expect=200)
    assert {row["lottery"] for row in round_.get("/forecast")["rules"]} == {"rbts"}
    round_.post("/open")


@pytest.mark.parametrize(("reviews", "is_weak"), [(4, True), (5, False)])
def test_small_pools_bring_a_warning_that_the_contest_rewards_little(client, reviews, is_weak):
    round_ = Round(client, lottery="contest", reviews_per_submission=reviews).with_submissions()
    assert any("weak" in text for text in round_.open().opened["warnings"]) == is_weak


@pytest.mark.parametrize("volunteers", [0, 1])
def test_unequal_pools_bring_a_warning_that_the_contest_favours_the_larger(client, volunteers):
    round_ = Round(client, lottery="contest", reviews_per_submission=6).with_submissions()
    round_.post("/reviewers", [{"email": f"v{n}@example.org"} for n in range(volunteers)])
    warnings = round_.open().opened["warnings"]
    assert sum("5 submissions and others 6" in text for text in warnings) == volunteers


def test_settings_can_be_forecast_before_a_round_has_them(client, draft):
    def forecast(settings, submissions):
        return client.call("POST", "/v1/forecasts", settings, params={"submissions": submissions})

    assert forecast(SETTINGS, 12).json() == draft.get("/forecast")
    assert forecast(SETTINGS, 5).json()["code"] == "wrong_state"
    assert "body.lottery_slots" in faults(forecast(SETTINGS | {"lottery_slots": 5}, 12))
