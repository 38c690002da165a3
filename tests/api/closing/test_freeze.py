"""The freeze that fixes a round's inputs before its public draw."""

from concurrent.futures import ThreadPoolExecutor

from tests.support.draws import DRAW, MINUTE
from tests.support.locks import locked_table
from tests.support.rounds import Round, email


def test_every_input_freezes_before_the_draw(open_before_draw, set_clock):
    round_ = open_before_draw()
    seat = round_.seat_of(email(0))
    assert seat["deadline"] == round_.opened["freeze_at"]
    set_clock(round_.opened["freeze_at"])

    assert round_.cast(seat, expect=409).json()["code"] == "frozen"
    for method, path, body in [
        ("POST", "/submissions/s1/withdraw", None),
        ("POST", "/conflicts", {"reviewer": email(0), "submission": "s1"}),
        ("PATCH", "", {"randomness": {"draw_at": "2099-01-01Z"}}),
        ("PATCH", "", {"name": "Other"}),
    ]:
        round_.refused(method, path, body, code="frozen")

    set_clock(DRAW - 30 * MINUTE)  # A clock that is put back thaws nothing.
    assert round_.cast(seat, expect=409).json()["code"] == "frozen"


def test_a_checkpoint_that_races_a_postponement_freezes_nothing(
    server, replica, open_before_draw, set_clock
):
    round_ = open_before_draw()
    later = {"randomness": {"draw_at": (DRAW + 600 * MINUTE).isoformat()}}
    with ThreadPoolExecutor() as threads, locked_table(server.database_url) as wait_until_blocked:
        threads.submit(round_.call, "PATCH", "", later)
        wait_until_blocked()
        set_clock(DRAW - MINUTE)
        asked = threads.submit(Round(replica.client, round_.id).checkpoint)
        wait_until_blocked(2)
    assert asked.result() == round_.checkpoint()
    assert [event["type"] for event in round_.events()][-1] == "draw.postponed"


def test_from_the_freeze_to_the_close_the_checkpoint_ends_with_the_freeze(
    open_before_draw, set_clock
):
    round_ = open_before_draw("announced", description="Dice")
    set_clock(DRAW - MINUTE)
    frozen = round_.checkpoint()
    round_.token("auditor")
    assert round_.checkpoint() == frozen
    assert round_.events()[int(frozen.split()[1]) - 1]["type"] == "round.frozen"
