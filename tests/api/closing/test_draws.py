"""Scheduling a public draw, and closing with its drand beacon or announced value."""

import pytest

from app.audit import drand
from app.audit.verdict import verdict
from tests.shared_files import vectors
from tests.support.draws import DRAW, MINUTE, NUMBER
from tests.support.rounds import Round, check, email


@pytest.fixture
def beacons():
    return {beacon["round"]: beacon for beacon in vectors("drand_quicknet")["beacons"]}


def test_postponing_is_the_only_change_allowed_to_a_draw(open_before_draw):
    round_ = open_before_draw()
    for change in (
        {"draw_at": (DRAW - MINUTE).isoformat()},
        {"margin_seconds": 60},
        {"source": "commit_reveal"},
    ):
        round_.refused("PATCH", "", {"randomness": change}, code="wrong_state")
    later = {"randomness": {"draw_at": (DRAW + MINUTE).isoformat()}}
    assert round_.call("PATCH", "", later).json()["drand_round"] == NUMBER + 20
    assert len(round_.events("draw.postponed")) == 1


def test_a_round_cannot_open_too_close_to_its_draw(client, set_clock):
    set_clock(DRAW - 9 * MINUTE)
    round_ = Round(client, randomness={"source": "drand", "draw_at": DRAW.isoformat()})
    assert "draw_too_soon" in round_.refused("POST", "/open", code="blocked").text


def test_closing_waits_for_the_right_beacon_and_takes_nothing_else(
    open_before_draw, set_clock, relay, beacons
):
    round_ = open_before_draw()
    receipts = round_.cast_all()
    early = round_.refused("POST", "/close", {"force": True}, code="too_early")
    assert (early.headers["retry-after"], relay.asked) == ("3600", [])

    set_clock(DRAW - MINUTE)
    witnessed = round_.checkpoint()
    set_clock(DRAW)
    bad_answers = {
        "doesn't have it yet": (425, {}),
        "did not answer": None,
        "answered 500": (500, {}),
        "something other than a beacon": (200, b"<html>"),
        "sent round 31089008 instead": (200, beacons[31_089_008]),
        "did not sign": (200, beacons[1000] | {"round": NUMBER}),
    }
    for message, relay.answers["first"] in bad_answers.items():
        refusal = round_.refused("POST", "/close", code="beacon_unavailable")
        assert (refusal.status_code, refusal.headers["retry-after"]) == (503, "10")
        assert message in refusal.json()["errors"][0]["message"]

    relay.answers["second"] = (200, beacons[NUMBER])
    assert round_.close()["public_value"] == beacons[NUMBER]["randomness"]
    assert relay.asked[-1] == f"/second/{drand.CHAIN_HASH}/public/{NUMBER}"
    round_.verify(*receipts.values())
    proved = verdict(check(round_.bundle("public"), checkpoints=[witnessed])).proved
    assert "the inputs were fixed before anyone could know" in proved[-1]


def test_a_beacon_that_arrives_after_a_postponement_decides_nothing(
    open_before_draw, set_clock, relay, beacons
):
    round_ = open_before_draw()

    def postpone_and_then_answer():
        set_clock(DRAW - 30 * MINUTE)  # As if the clock were put back.
        later = {"randomness": {"draw_at": (DRAW + MINUTE).isoformat()}}
        round_.call("PATCH", "", later, expect=200)
        set_clock(DRAW + 2 * MINUTE)
        return 200, beacons[NUMBER]

    relay.answers["first"] = postpone_and_then_answer
    set_clock(DRAW)
    assert round_.call("POST", "/close").json()["code"] == "too_early"
    assert round_.get()["state"] == "open"


def test_a_round_with_no_drand_draw_takes_no_beacon(opened, beacons):
    opened.refused("POST", "/close", {"beacon": beacons[NUMBER], "force": True}, code="invalid")


def test_a_beacon_can_be_given_in_the_request_to_close(open_before_draw, set_clock, relay, beacons):
    round_ = open_before_draw()
    set_clock(DRAW)
    for wrong in (beacons[1000], beacons[1000] | {"round": NUMBER}, {"round": 0, "signature": ""}):
        round_.refused("POST", "/close", {"beacon": wrong}, code="invalid")
    round_.refused("POST", "/close", {"value": "6"}, code="invalid")
    assert round_.close(beacon=beacons[NUMBER])["public_value"] == beacons[NUMBER]["randomness"]
    assert relay.asked == []
    round_.verify()


def test_an_announced_value_is_given_once_at_the_close(open_before_draw, set_clock):
    round_ = open_before_draw("announced", description="Ten dice, as digits")
    round_.cast_all(but=[email(0)])
    round_.refused("POST", "/close", {"value": "1"}, code="too_early")
    set_clock(DRAW)
    assert "Ten dice" in round_.refused("POST", "/close", code="invalid").text

    result = round_.close(value=" 3141526535 ")
    assert result["public_value"] == "3141526535"
    assert round_.close(value="1111111111") == result
    assert "'3141526535' is what the announced" in str(verdict(check(round_.bundle())).unproved)
