"""Whole rounds, from the submissions to a result that verifies."""

import csv
import hashlib
import random
from collections import Counter, defaultdict
from fractions import Fraction

import pytest

from tests.shared_files import shared_path
from tests.support.rounds import Round, email, submission
from tests.support.servers import peerbts


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"fraction": "coin", "exponent": 8, "slack": 0.6},
        {"ballot": "approval"},
        {"ballot": "approval", "approval_limit": "none", "slack": 0.5},
        {"lottery_slots": 0, "reviews_per_submission": 2},
    ],
    ids=str,
)
def test_a_round_runs_and_verifies(client, settings):
    round_ = Round(client, **settings).with_submissions(20).open()
    receipts = round_.cast_all()
    result = round_.close()

    assert (
        hashlib.sha256(bytes.fromhex(result["secret"])).hexdigest() == round_.opened["commitment"]
    )
    assert "s0" in result["by_quality"]
    assert "s19" not in result["by_quality"]
    assert result["selected"] == sorted(result["by_quality"] + result["by_lottery"])
    assert len(result["tickets"]) == round_.created["lottery_slots"]
    assert round_.get("/result") == result == round_.close(force=True)
    assert all("counted as sent." in fate for fate in round_.verify(*receipts.values()))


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


def test_co_authors_several_seats_volunteers_and_exemptions(client):
    round_ = Round(client).with_submissions(10)
    round_.post(
        "/submissions",
        [
            submission(10, authors=[{"email": email(0)}, {"email": email(1)}]),
            submission(11, reviewer=None),
            submission(12, reviewer="delegate@example.org"),
        ],
    )
    round_.post("/reviewers", [{"email": "volunteer@example.org"}, {"email": email(5)}])
    round_.open()

    holders = Counter(seat["reviewer"] for seat in round_.all("/seats"))
    assert (holders[email(0)], holders[email(5)], holders[email(11)]) == (2, 2, 0)
    reviews = round_.all("/assignments", limit=7)
    pairs = {(review["reviewer"], review["submission"]) for review in reviews}
    assert len(pairs) == len(reviews) == 13 * 3
    assert set(Counter(review["seat"] for review in reviews).values()) == {2, 3}
    barred = [
        (email(0), "s1"),
        (email(1), "s0"),
        (email(1), "s10"),
        ("delegate@example.org", "s12"),
    ]
    assert not pairs.intersection(barred)

    round_.cast_all()
    round_.close()
    round_.verify()


@pytest.mark.parametrize(("policy", "selected"), [("forfeit_lottery", True), ("disqualify", False)])
def test_a_missing_ballot(client, policy, selected):
    round_ = Round(client, missing_ballot=policy).with_submissions().open()
    round_.cast_all(but=[email(0)])
    assert (
        "still have time: 1."
        in round_.refused("POST", "/close", code="ballots_missing").json()["detail"]
    )

    result = round_.close(force=True)
    assert ("s0" in result["selected"]) == selected
    assert result["disqualified"] == ([] if selected else ["s0"])
    assert "Seats that delivered no ballot: 1." in result["warnings"]
    round_.verify()


def test_a_withdrawn_submission_leaves_pools_counts_and_the_result(client):
    round_ = Round(client, missing_ballot="disqualify").with_submissions().open()
    receipts = round_.cast_all(but=[email(0)])
    board = [row["seat"] for row in round_.all("/assignments") if row["submission"] == "s0"]

    assert round_.post("/submissions/s0/withdraw")["withdrawn"]

    for seat in round_.seats():
        assert "s0" not in str((seat["pool"], seat["ballot"]))
    progress = round_.get("/progress")
    assert (progress["missing"], progress["gaps"]) == (0, 0)
    result = round_.close()
    assert "s0" not in result["selected"] + result["disqualified"]
    assert round_.get()["submissions"] == 12
    assert "but for s0 (withdrawn)" in round_.verify(receipts[board[0]])[0]


def test_a_round_with_no_ballots_selects_nothing(opened):
    assert opened.close(force=True)["selected"] == []
    opened.verify()


def test_iclr_2018(client, tmp_path):
    """Each simulated reviewer ranks by one of each paper's real ratings, drawn at random."""
    with shared_path("data/iclr2018/submissions.csv").open() as file:
        papers = list(csv.DictReader(file))
    with shared_path("data/iclr2018/ratings.csv").open() as file:
        verdicts = {row["id"]: row for row in csv.DictReader(file)}
    ratings = defaultdict(lambda: [0])
    ratings |= {
        k: list(map(int, v["ratings"].split(";"))) for k, v in verdicts.items() if v["ratings"]
    }

    round_ = Round(client, slots=336, lottery_slots=10, reviews_per_submission=6)
    for paper in papers:
        paper["authors"] = [{"email": address} for address in paper["authors"].split(";")]
    round_.post("/submissions", papers)
    round_.open()
    chance = random.Random(0)
    for token in round_.post("/tokens/reviewers")["items"]:
        for seat in round_.all("/me/seats", token=token["token"]):
            seen = {
                e["id"]: chance.choice(ratings[e["id"]]) + chance.random() for e in seat["pool"]
            }
            ballot = {
                "ranking": sorted(seen, key=seen.get, reverse=True),
                "predictions": {id_: rating / 11 for id_, rating in seen.items()},
            }
            round_.cast(seat | token | {"id": seat["id"]}, ballot)
    chosen = round_.close()["by_quality"]

    accepted = sum(verdicts[id_]["decision"].startswith("Accept") for id_ in chosen)
    print(f"{len(chosen)} quality selections, {accepted / len(chosen):.1%} really accepted")
    assert 305 <= len(chosen) <= 355
    assert accepted >= 0.7 * len(chosen)
    (tmp_path / "bundle.json").write_bytes(round_.call("GET", "/audit/bundle").content)
    assert peerbts("verify", tmp_path / "bundle.json").returncode == 0
