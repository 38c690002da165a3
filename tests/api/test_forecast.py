"""The forecast before the close, and the accuracy of predictions after it."""

from collections import defaultdict
from statistics import mean

import pytest

from tests.support.rounds import Round, email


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


def test_an_empty_draft_can_be_forecast_at_any_size(client):
    round_ = Round(client, slots=30_000, lottery_slots=100, reviews_per_submission=10, slack=1)
    assert "?submissions=N" in round_.refused("GET", "/forecast", code="wrong_state").text
    forecast = round_.get("/forecast?submissions=200000")
    assert forecast["careful"]["chance_over_slots"] == 1
    assert "If 30000 is a hard cap" in forecast["warnings"][0]

    round_.call("PATCH", "", {"rule": "partition"}, expect=200)
    capped = round_.get("/forecast?submissions=200000")["careful"]
    assert (capped["chance_over_slots"], capped["low"] > 29_900) == (0, True)


def test_accuracy_is_the_mean_distance_from_the_approval_rate(draft):
    draft.post("/reviewers", {"email": email(1)})
    draft.open().cast_all(but=[email(0)])
    draft.close(force=True)

    reviews, holder = (
        draft.all("/result/reviews"),
        {s["id"]: s["reviewer"] for s in draft.all("/seats")},
    )
    errors = defaultdict(list)
    for review in reviews:
        rate = mean(r["approved"] for r in reviews if r["submission"] == review["submission"])
        errors[holder[review["seat"]]].append(abs(review["prediction"] - rate))

    silent, *rest = draft.all("/result/accuracy", limit=5)
    assert silent == {"reviewer": email(0), "reviews": 0, "mean_absolute_difference": None}
    by_reviewer = {row["reviewer"]: row["mean_absolute_difference"] for row in rest}
    assert by_reviewer == pytest.approx({who: mean(own) for who, own in errors.items()})
    overall = mean(error for own in errors.values() for error in own)
    assert draft.get("/result/accuracy")["mean_absolute_difference"] == pytest.approx(overall)
