"""The decisions, scores and accuracy of predictions that a closed round reports."""

from collections import Counter, defaultdict
from fractions import Fraction
from statistics import mean

import pytest

from tests.support.rounds import Round, email


def test_the_listed_scores_and_decisions_follow_the_formulas(client):
    round_ = Round(client, exponent=2, reviews_per_submission=4).with_submissions().open()
    round_.cast_all(but=[email(0), email(1), email(2), email(3)])
    result = round_.close(force=True)

    def quadratic(y, x):
        return 2 * y - y * y if x else 1 - y * y

    reviews = {(r["submission"], r["seat"]): r for r in round_.all("/result/reviews", limit=5)}
    sizes = Counter(board for board, _ in reviews)
    assert len(reviews) == 8 * 4
    assert min(sizes.values()) < 3 <= max(sizes.values())
    for (board, _), review in reviews.items():
        if sizes[board] < 3:
            assert [review[key] for key in ("reference", "peer", "score", "stake")] == [None] * 4
            continue
        y = Fraction(str(reviews[board, review["reference"]]["prediction"]))
        shadow = y + min(y, 1 - y) if review["approved"] else y - min(y, 1 - y)
        peer = reviews[board, review["peer"]]["approved"]
        score = quadratic(shadow, peer) + quadratic(Fraction(str(review["prediction"])), peer)
        assert (review["score"], review["stake"]) == (float(score), float((score / 2) ** 2 / 4))

    decisions = round_.all("/result/submissions", limit=5)
    assert [row["id"] for row in decisions] == [f"s{number}" for number in range(12)]
    for row in decisions:
        assert row["threshold"] == sizes[row["id"]] / 2
        assert row["by_quality"] == (row["points"] >= row["threshold"] > 0)
        assert row["selected"] == (row["id"] in result["selected"])


@pytest.mark.parametrize(("policy", "selected"), [("forfeit_lottery", True), ("disqualify", False)])
def test_a_missing_ballot_is_penalized_as_the_rounds_policy_says(client, policy, selected):
    round_ = Round(client, missing_ballot=policy).with_submissions().open()
    round_.cast_all(but=[email(0)])
    assert (
        "still have time: 1."
        in round_.refused("POST", "/close", code="ballots_missing").json()["detail"]
    )

    result = round_.close(force=True)
    assert ("s0" in result["selected"]) == selected
    assert result["disqualified"] == ([] if selected else ["s0"])
    assert "Ballots that were not sent: 1." in result["warnings"]
    round_.verify()


def test_a_round_with_no_ballots_selects_nothing(opened):
    assert opened.close(force=True)["selected"] == []
    opened.verify()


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
