"""Level scoring and the floor through the API, and both verifiers on version 3."""

from operator import setitem

import pytest

from app.audit.errors import Mismatch
from tests.audit import second_verifier
from tests.audit.comparison import check_against_the_api
from tests.audit.forgery import edited, sign_again, signer_of
from tests.audit.test_second_verifier_version_2 import BORDA, BOTH, CONTEST, cast_with_ties
from tests.support.exports import exported
from tests.support.random_changes import close_after_random_changes
from tests.support.rounds import SETTINGS, Round, check, email, faults

LEVEL, FLOOR = {"contest_scoring": "level"}, {"lottery_floor": 0.5}


@pytest.mark.parametrize(
    "settings",
    [
        CONTEST | LEVEL,
        CONTEST | LEVEL | {"ballot": "approval", "rule": "partition"},
        BORDA | FLOOR,
        BOTH | FLOOR,
        BOTH | LEVEL | {"lottery_slots": 0, "reviews_per_submission": 1},
        LEVEL,  # It has no effect under the paper's lottery.
    ],
    ids=str,
)
def test_each_kind_of_round_verifies_under_derivation_3(client, settings):
    round_ = Round(client, **settings).with_submissions().open()
    receipts = cast_with_ties(round_)
    round_.close()
    assert check_against_the_api(round_, receipts)["fates"] == ["counted"] * 12
    round_.verify(*receipts)
    proof = round_.get("/me/proof", token=round_.tokens[email(0)])
    assert second_verifier.verify(proof, receipts[:1])["fates"] == ["counted"]
    files = [*receipts, proof, round_.bundle(), round_.bundle("public")]
    assert {file["version"] for file in files} == {3}
    assert round_.events("round.opened")[0]["derivation"] == 3


def test_the_defaults_said_aloud_need_no_new_version(client):
    round_ = Round(client, **BOTH, contest_scoring="pairs", lottery_floor=0).with_submissions()
    round_.open().close(force=True)
    assert (round_.bundle()["version"], round_.get()["lottery_floor"]) == (2, 0)


def test_random_changes(client):
    settings = BOTH | LEVEL | FLOOR | {"slots": 7, "lottery_slots": 4, "reviews_per_submission": 4}
    round_ = Round(client, **settings).with_submissions(16).open()
    check_against_the_api(round_, close_after_random_changes(round_, seed=2, steps=5))


@pytest.fixture(scope="module")
def played(client):
    """Six heats of two hold all twelve entrants, and only the first two places clear the floor. Two
    volunteers make pools of 5 and 6, so p is 5."""
    sizes = {"slots": 7, "lottery_slots": 6, "reviews_per_submission": 6, "lottery_floor": 0.9}
    round_ = Round(client, **BOTH, **LEVEL, **sizes).with_submissions()
    round_.post("/reviewers", [{"email": f"volunteer{n}@example.org"} for n in range(2)])
    seat = next(seat for seat in round_.open().seats() if len(seat["pool"]) == 5)
    recusal = {"submission": seat["pool"][0]["id"]}
    round_.post(f"/seats/{seat['id']}/recusals", recusal, token=seat["token"])
    round_.cast_all()
    round_.result = round_.close()
    return round_


def test_a_win_below_the_floor_selects_nothing_and_says_so(played):
    places = {row["id"]: row["place"] for row in played.all("/result/submissions")}
    stopped = [heat for heat in played.all("/result/heats") if heat["effect"] == "below_floor"]
    winners = [heat["submission"] for heat in played.all("/result/heats")]
    assert [heat["submission"] for heat in stopped] == [one for one in winners if places[one] > 2]
    assert len(stopped) >= 3
    assert all(places[id_] <= 2 for id_ in played.result["by_lottery"])
    assert any("placed too low" in warning for warning in played.result["warnings"])
    token = played.tokens[email(int(stopped[0]["submission"][1:]))]
    assert (
        "placed too low" in played.get("/me/result", token=token)["seats"][0]["contest"]["summary"]
    )


def test_each_reviewer_is_told_which_of_their_reviews_were_scored(played):
    parts_by_size = set()
    for token in played.tokens.values():
        [seat] = played.get("/me/result", token=token)["seats"]
        parts = sorted(review["in_the_contest"] for review in seat["reviews"])
        parts_by_size.add(tuple(parts))
        assert seat["contest"]["pairs_alike"] + seat["contest"]["pairs_opposite"] <= 6
    four = ("scored",) * 4
    assert parts_by_size == {four, (*four, "tie_break"), ("left_out", *four, "tie_break")}
    shown = [str(row["full_agreement"]) for row in played.all("/result/agreements")]
    assert [row["full_agreement"] for row in exported(played, "agreements")] == shown


def test_a_reviewer_who_lost_two_reviews_is_told_what_that_cost(client):
    round_ = Round(client, **CONTEST, **LEVEL, reviews_per_submission=5).with_submissions().open()
    for lost, seat in enumerate(map(round_.seat_of, [email(0), email(1)]), 1):
        for entry in seat["pool"][:lost]:
            recusal = {"submission": entry["id"]}
            round_.post(f"/seats/{seat['id']}/recusals", recusal, token=seat["token"])
    round_.cast_all()
    round_.close()
    results = (round_.get("/me/result", token=round_.tokens[email(n)]) for n in range(2))
    told = ["fewer pairs" in one["seats"][0]["contest"]["summary"] for one in results]
    assert told == [False, True]


def test_uneven_pools_are_warned_of_only_without_level_scoring(client, played):
    uneven = Round(client, **BOTH, reviews_per_submission=6).with_submissions()
    uneven.post("/reviewers", {"email": "volunteer@example.org"})
    warned = [
        any("others 6" in w for w in one["warnings"])
        for one in (uneven.get("/preflight"), played.get())
    ]
    assert warned == [True, False]


@pytest.mark.parametrize("fault", ["floor ignored", "tie-break", "no floor", "no level"])
def test_both_verifiers_refuse_a_forgery(server, played, fault):
    bundle = played.bundle()
    opened = next(event["index"] for event in bundle["events"] if event["type"] == "round.opened")
    loser = next(h["submission"] for h in played.all("/result/heats") if h["effect"] != "selected")
    path, value = {
        "floor ignored": (("result", "by_lottery"), sorted([*played.result["by_lottery"], loser])),
        "tie-break": (("heats", 0, "full_agreements", 0), 99),
        "no floor": (("events", opened, "terms", "lottery_floor"), 0),
        "no level": (("events", opened, "terms", "contest_scoring"), "pairs"),
    }[fault]
    forged = edited(bundle, path, lambda holder, key: setitem(holder, key, value))
    forged = sign_again(signer_of(server), forged)
    with pytest.raises(Mismatch):
        check(forged)
    with pytest.raises(AssertionError):
        second_verifier.verify(forged)


def test_level_scoring_needs_three_reviews_in_every_pool(client):
    round_ = Round(client, **CONTEST, **LEVEL).with_submissions()
    round_.post("/reviewers", {"email": "volunteer@example.org"})
    round_.post("/assignments", {"seed": 1})
    [blocker] = round_.refused("POST", "/open", code="blocked").json()["errors"]
    assert (blocker["code"], "Level scoring" in blocker["message"]) == ("pools_too_small", True)


@pytest.mark.parametrize(
    "settings",
    [FLOOR, *(BORDA | {"lottery_floor": f} for f in (0.91, 0.255, 0.25001, -0.1, "0.5"))],
)
def test_a_floor_out_of_range_or_with_no_places_is_refused(client, settings):
    refusal = client.call("POST", "/v1/rounds", SETTINGS | settings, expect=422)
    assert list(faults(refusal)) == ["body.lottery_floor"]


def test_both_are_fixed_at_the_opening_and_may_be_sent_back(client):
    round_ = Round(client, **BOTH, **LEVEL, lottery_floor=0.29).with_submissions().open()
    assert round_.call("PATCH", "", round_.get(), expect=200).json()["lottery_floor"] == 0.29
    assert round_.events("round.opened")[0]["terms"]["lottery_floor"] == 2900
    for change in ({"lottery_floor": 0}, {"contest_scoring": "pairs"}):
        round_.refused("PATCH", "", change, code="wrong_state")
