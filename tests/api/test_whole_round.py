"""Whole rounds, from the submissions to a result that verifies."""

import csv
import hashlib
import json
import random
from collections import Counter, defaultdict

import pytest

from app.mechanism.rules import RULES
from tests.shared_files import shared_path
from tests.support.docs import ROOT
from tests.support.random_changes import close_after_random_changes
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


@pytest.mark.parametrize("ballot", ["ranking", pytest.param("approval", marks=pytest.mark.long)])
@pytest.mark.parametrize(
    ("rule", "lottery"),
    [("impartial_borda", "rbts"), *((rule, "contest") for rule in RULES)],
)
def test_the_rules_beyond_the_paper_work_with_every_other_and_after_any_change(
    client, rule, lottery, ballot
):
    settings = {"rule": rule, "lottery": lottery, "ballot": ballot, "missing_ballot": "disqualify"}
    round_ = Round(client, slots=8, **settings).with_submissions(16).open()
    receipts = close_after_random_changes(round_, seed=len(rule + lottery + ballot), steps=8)
    round_.verify(*receipts)
    assert {receipt["version"] for receipt in receipts} == {round_.bundle()["version"]} == {2}


def test_a_round_with_no_new_setting_keeps_version_1(client):
    round_ = Round(client, lottery="contest").with_submissions()
    round_.call("PATCH", "", {"lottery": "rbts"}, expect=200)
    receipts = round_.open().cast_all()
    round_.close()
    assert receipts[1]["version"] == 1
    for kind, name in (("auditor", "bundle.json"), ("public", "public-bundle.json")):
        released = json.loads((ROOT / "tests" / "released" / "0.1.0" / name).read_text())
        assert fields_in(round_.bundle(kind)) <= fields_in(released) | {"fields"}  # Of the PATCH.
        assert round_.bundle(kind)["version"] == 1


def fields_in(value):
    """Collect every key of a JSON document, at any depth."""
    if isinstance(value, dict):
        return set(value).union(*map(fields_in, value.values()))
    return set().union(*map(fields_in, value)) if isinstance(value, list) else set()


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


@pytest.mark.long
@pytest.mark.parametrize(
    ("rules", "fewest", "most"),
    [({}, 305, 355), ({"rule": "impartial_borda", "lottery": "contest"}, 320, 332)],
    ids=["the paper's rules", "beyond the paper"],
)
def test_iclr_2018(client, tmp_path, rules, fewest, most):
    """Each simulated reviewer ranks by one of each paper's real ratings, drawn at random."""
    with shared_path("data/iclr2018/submissions.csv").open() as file:
        papers = list(csv.DictReader(file))
    with shared_path("data/iclr2018/ratings.csv").open() as file:
        verdicts = {row["id"]: row for row in csv.DictReader(file)}
    ratings = defaultdict(lambda: [0])
    ratings |= {
        k: list(map(int, v["ratings"].split(";"))) for k, v in verdicts.items() if v["ratings"]
    }

    round_ = Round(client, slots=336, lottery_slots=10, reviews_per_submission=6, **rules)
    for paper in papers:
        paper["authors"] = [{"email": address} for address in paper["authors"].split(";")]
    round_.post("/submissions", papers)
    round_.open()
    chance = random.Random(0)
    for token in round_.post("/tokens/reviewers")["items"]:
        for seat in round_.all("/me/seats", token=token["token"]):
            pool = sorted(entry["id"] for entry in seat["pool"])
            seen = {id_: chance.choice(ratings[id_]) + chance.random() for id_ in pool}
            ballot = {
                "ranking": sorted(seen, key=seen.get, reverse=True),
                "predictions": {id_: rating / 11 for id_, rating in seen.items()},
            }
            round_.cast(seat | token | {"id": seat["id"]}, ballot)
    chosen = round_.close()["by_quality"]

    accepted = sum(verdicts[id_]["decision"].startswith("Accept") for id_ in chosen)
    print(f"{len(chosen)} quality selections, {accepted / len(chosen):.1%} really accepted")
    assert fewest <= len(chosen) <= most
    assert accepted >= 0.7 * len(chosen)
    (tmp_path / "bundle.json").write_bytes(round_.call("GET", "/audit/bundle").content)
    assert peerbts("verify", tmp_path / "bundle.json").returncode == 0
