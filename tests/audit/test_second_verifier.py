"""Real rounds, checked by a verifier that knows only docs/format.md."""

import ast
import copy
from datetime import UTC, datetime
from functools import reduce
from operator import getitem
from pathlib import Path

import pytest

from tests.audit import (
    second_bars,
    second_borda,
    second_conduct,
    second_contest,
    second_derivation,
    second_interventions,
    second_log,
    second_proof,
    second_receipts,
    second_records,
    second_replay,
    second_rows,
    second_verifier,
)
from tests.audit.comparison import check_against_the_api
from tests.audit.second_verifier import verify
from tests.shared_files import vectors
from tests.support.random_changes import close_after_random_changes
from tests.support.rounds import Round, email, submission

PARTS = [
    second_bars,
    second_borda,
    second_conduct,
    second_contest,
    second_derivation,
    second_interventions,
    second_log,
    second_proof,
    second_receipts,
    second_records,
    second_replay,
    second_rows,
    second_verifier,
]


@pytest.mark.parametrize(
    "settings",
    [
        {"slack": 0.1234},
        {"fraction": "coin", "exponent": 8, "slack": 0.6, "slots": 9, "lottery_slots": 6},
        {"ballot": "approval", "reviews_per_submission": 5},
        {"slack": -0.2, "lottery_slots": 0, "reviews_per_submission": 2},
    ],
    ids=str,
)
def test_each_kind_of_round(client, settings):
    round_ = Round(client, **settings).with_submissions().open()
    receipts = round_.cast_all().values()
    round_.close()
    assert check_against_the_api(round_, receipts)["fates"] == ["counted"] * 12


@pytest.mark.parametrize("rule", ["peer_nomination", "partition", "exact_dollar_partition"])
@pytest.mark.parametrize(
    ("ballot", "slots"),
    [
        pytest.param("ranking", 4, marks=pytest.mark.long),
        ("approval", 13),
        pytest.param("ranking", 13, marks=pytest.mark.long),
    ],
)
def test_each_rule_after_random_changes(client, rule, ballot, slots):
    round_ = Round(client, rule=rule, ballot=ballot, slots=slots, missing_ballot="disqualify")
    round_.post("/reviewers", {"email": "volunteer@example.org"})
    receipts = close_after_random_changes(
        round_.with_submissions(16).open(), seed=slots + len(rule), steps=10
    )
    assert "counted" in check_against_the_api(round_, receipts)["fates"]
    round_.verify(*receipts)


def test_missing_ballots_disqualify(client):
    short_boards = {"reviews_per_submission": 6, "slots": 11, "lottery_slots": 7}
    round_ = Round(client, missing_ballot="disqualify", **short_boards).with_submissions().open()
    round_.cast_all(but=[email(0), email(2), email(3), email(10), email(11)])
    for entry in round_.seat_of(email(3))["pool"]:
        round_.post("/conflicts", {"reviewer": email(3), "submission": entry["id"]})
    round_.post("/submissions/s11/withdraw")
    round_.close(force=True)
    assert check_against_the_api(round_)["result"]["disqualified"] == ["s0", "s10", "s2"]


@pytest.mark.parametrize("ballot", ["ranking", "approval"])
def test_a_withdrawal_a_late_conflict_and_a_replaced_ballot(client, ballot):
    round_ = Round(client, ballot=ballot, reviews_per_submission=4).with_submissions().open()
    receipts = round_.cast_all()
    round_.post("/submissions/s0/withdraw")
    recused, again = round_.seat_of(email(1)), round_.seat_of(email(2))
    round_.post("/conflicts", {"reviewer": email(1), "submission": recused["pool"][0]["id"]})
    second = round_.ballot_for(again) | {"comments": {again["pool"][0]["id"]: 'Très "net"\n'}}
    last = round_.cast(again, second).json()["receipt"]
    round_.close()

    fates = check_against_the_api(round_, [receipts.pop(again["id"]), last, *receipts.values()])[
        "fates"
    ]
    assert fates == ["replaced"] + ["counted"] * 12


def test_volunteers_several_seats_and_a_corrected_draft(client):
    round_ = Round(client, slots=9, lottery_slots=6).with_submissions()
    more = [
        submission(12, authors=[{"email": email(0)}, {"email": email(1)}]),
        submission(13, id="\U0001f600", reviewer=None),
        submission(14, id="\ufb01", reviewer="delegate@example.org"),
    ]
    round_.post("/submissions", more)
    round_.post("/reviewers", [{"email": email(i)} for i in (5, 20, 21)])
    conflicts = [{"reviewer": email(i), "submission": f"s{j}"} for i in (4, 21) for j in (2, 6, 7)]
    round_.post("/conflicts", conflicts)
    round_.call("PUT", "/submissions/s1", submission(1, title="New"), expect=200)
    round_.call("DELETE", "/submissions/s2", expect=204)
    round_.post("/submissions/s4/withdraw")
    round_.call("DELETE", "/seats/17", expect=204)
    round_.call("DELETE", "/conflicts", params=conflicts[1], expect=204)
    receipts = round_.open().cast_all().values()
    round_.call("PATCH", "", {"name": "Renamed"}, expect=200)
    round_.close()
    round_.post("/publish")
    check_against_the_api(round_, receipts)


def test_an_extended_deadline_lets_the_round_close_unforced(client, set_clock):
    round_ = Round(client, deadline="2099-01-01T12:00Z").with_submissions().open()
    round_.call("PATCH", "", {"deadline": "2099-01-02T12:00Z"}, expect=200)
    set_clock("2099-01-02T12:00Z")
    receipts = round_.cast_all(but=[email(3)]).values()
    set_clock("2099-01-02T12:00:00.000001Z")
    round_.close()
    check_against_the_api(round_, receipts)


def test_an_announced_draw_that_was_postponed(client, set_clock):
    draw = {"source": "announced", "draw_at": "2099-01-02T12:00Z", "description": "Three dice"}
    round_ = Round(client, randomness=draw).with_submissions().open()
    round_.call("PATCH", "", {"randomness": {"draw_at": "2099-01-03T12:00Z"}}, expect=200)
    set_clock("2099-01-02T13:00Z")
    receipts = round_.cast_all(but=[email(3)]).values()
    set_clock("2099-01-03T12:00Z")
    round_.close(value=" ⚀⚄⚂ ")
    check_against_the_api(round_, receipts)


@pytest.mark.parametrize("seconds_early", [0, 2.5])
def test_a_drand_draw(client, set_clock, seconds_early):
    quicknet = vectors("drand_quicknet")
    beacon = {name: quicknet["beacons"][-1][name] for name in ("round", "signature")}
    due = quicknet["chain_info"]["genesis_time"] + 3 * (beacon["round"] - 1)
    set_clock(datetime.fromtimestamp(due - 3600, UTC))
    draw_at = datetime.fromtimestamp(due - seconds_early, UTC).isoformat()
    round_ = Round(client, randomness={"source": "drand", "draw_at": draw_at})
    receipts = round_.with_submissions().open().cast_all().values()
    set_clock(datetime.fromtimestamp(due, UTC))
    round_.close(beacon=beacon)
    check_against_the_api(round_, receipts)

    another = beacon | {"signature": quicknet["beacons"][0]["signature"]}
    with pytest.raises(AssertionError, match=r"^beacon"):
        second_verifier.random_value("drand", draw_at, another, None)


@pytest.fixture(scope="module")
def files(client):
    round_ = Round(client).with_submissions().open()
    *_, receipt = round_.cast_all().values()
    round_.close()
    return {"auditor": round_.bundle(), "public": round_.bundle("public"), "receipt": receipt}


@pytest.mark.parametrize(
    ("path", "value", "complaint"),
    [
        (["auditor", "secret"], "00" * 32, "secret"),
        (["auditor", "events", 0, "actor"], "organizer:1", "root"),
        (["auditor", "seats", 0, "backs"], None, "roster"),
        (["auditor", "ballots", 0, "predictions", 0], 1, "ballot's digest"),
        (["auditor", "result", "selected"], ["s99"], "result"),
        (["auditor", "checksums", "boards"], "", "checksums"),
        (["auditor", "extra"], 1, "fields"),
        (["public", "round"], "another", "checkpoint"),
        (["public", "events", 0, "terms", "slots"], 6, "leaf"),
        (["public", "inputs", 0, "predictions", 0], 1, "inputs"),
        (["public", "boards", 0, "points"], "99", "boards"),
        (["public", "tickets", 0, "seat"], 99, "tickets"),
        (["receipt", "ballot", "predictions", 0], 1, "receipt's ballot"),
        (["receipt", "proof", 0], "00" * 32, "proof"),
    ],
)
def test_an_altered_file_is_rejected(files, path, value, complaint):
    files = copy.deepcopy(files)
    reduce(getitem, path[:-1], files)[path[-1]] = value
    with pytest.raises(AssertionError, match=f"^{complaint}"):
        verify(files["auditor" if path[0] == "auditor" else "public"], [files["receipt"]])


def test_another_checkpoints_signature_is_rejected(files):
    body = files["public"]["checkpoint"].partition("—")[0]
    checkpoint = body + "—" + files["receipt"]["checkpoint"].partition("—")[2]
    with pytest.raises(AssertionError, match="InvalidSignature"):
        verify(files["public"] | {"checkpoint": checkpoint})


@pytest.mark.parametrize("part", PARTS)
def test_it_imports_nothing_of_ours(part):
    modules = set()
    for node in ast.walk(ast.parse(Path(part.__file__).read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            modules.update(alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            modules.add("." * node.level + (node.module or ""))
    assert modules
    modules -= {other.__name__ for other in PARTS}
    assert not {module.split(".")[0] for module in modules} & {"app", "tests", "importlib", ""}
