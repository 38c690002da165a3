"""The prediction contest through the API: its heats, its feedback and its export."""

import pytest

from tests.support.exports import exported
from tests.support.rounds import Round, email


def foresighted(round_, seat):
    """A ballot whose predictions follow the order that everybody ranks by."""
    ballot = round_.ballot_for(seat)
    order = sorted(ballot["predictions"], key=lambda id_: int(id_[1:]))
    return ballot | {"predictions": {id_: 0.9 - at / 10 for at, id_ in enumerate(order)}}


@pytest.fixture
def played(client):
    """20 entrants and a volunteer, in two heats of five. Seats 1 and 2 send nothing, and the odd
    ones predict the wrong way round."""
    round_ = Round(client, lottery="contest", reviews_per_submission=7).with_submissions(20)
    round_.post("/reviewers", {"email": "volunteer@example.org"})
    for seat in round_.open().seats():
        if seat["id"] > 2:
            ballot = foresighted(round_, seat)
            if seat["id"] % 2:
                ballot["predictions"] = {id_: 1 - p for id_, p in ballot["predictions"].items()}
            round_.cast(seat, ballot)
    round_.result = round_.close(force=True)
    return round_


def test_the_best_agreement_of_each_heat_wins_a_slot(played):
    heats = played.all("/result/heats", limit=1, token=played.token("auditor"))
    seats = [row["seat"] for heat in heats for row in heat["seats"]]
    assert (len(heats), len(set(seats)), max(seats) <= 20) == (2, 10, True)
    for heat in heats:
        scores = {row["seat"]: row["agreement"] for row in heat["seats"]}
        assert all((score is None) == (seat <= 2) for seat, score in scores.items())
        assert scores[heat["winner"]] == max(s for s in scores.values() if s is not None)
        assert heat["submission"] == f"s{heat['winner'] - 1}"
    won = sorted(heat["submission"] for heat in heats if heat["effect"] == "selected")
    assert (played.result["by_lottery"], played.result["tickets"]) == (won, [])
    played.verify()


def test_the_chair_can_export_every_agreement(played):
    rows = played.all("/result/agreements", limit=8)
    assert [row["seat"] for row in rows] == list(range(1, 22))
    assert all((row["agreement"] > 0) == (row["seat"] % 2 == 0) for row in rows[2:])
    in_heats = {
        member["seat"]: (member["agreement"], number, member["seat"] == heat["winner"])
        for number, heat in enumerate(played.all("/result/heats"), 1)
        for member in heat["seats"]
    }
    drawn = {
        row["seat"]: (row["agreement"], row["heat"], row["won"]) for row in rows if row["heat"]
    }
    assert drawn == in_heats

    file = exported(played, "agreements")
    assert [(row["reviewer"], row["agreement"]) for row in file] == [
        (row["reviewer"], "" if row["agreement"] is None else str(row["agreement"])) for row in rows
    ]


def test_every_reviewer_learns_how_well_they_foresaw_the_others(played):
    for row in played.all("/result/agreements"):
        [seat] = played.get("/me/result", token=played.tokens[row["reviewer"]])["seats"]
        mine, words = seat["contest"], seat["contest"]["summary"]
        assert mine["agreement"] == row["agreement"]
        if row["agreement"] is None:
            assert words.startswith("You sent no reviews")
        else:
            assert f"That makes your score {row['pairs_alike'] - row['pairs_opposite']}," in words
            assert (mine["better_than"] > 0.5) == (row["seat"] % 2 == 0)
        assert ("heat of 5" in words, "you won it" in words) == (bool(row["heat"]), row["won"])
        assert ("only for your information" in words) == (row["submission"] is None)
        assert not any(word in words for word in ("seat", "pool", "verdict"))


def test_rbts_scores_are_shown_but_no_stakes(played):
    reviews = played.all("/result/reviews")
    assert all(row["score"] is not None and row["stake"] is None for row in reviews)
    [seat] = played.get("/me/result", token=played.tokens[email(5)])["seats"]
    assert all("stake" not in row["scoring"] and not row["ticket_won"] for row in seat["reviews"])


def test_a_heat_with_no_ballot_is_blank_but_an_emptied_ballot_still_competes(client):
    round_ = Round(client, lottery="contest", lottery_slots=4).with_submissions().open()
    seat = round_.seat_of(email(0))
    round_.cast(seat)
    for entry in seat["pool"]:
        round_.post("/seats/1/recusals", {"submission": entry["id"]}, token=seat["token"])
    result = round_.close(force=True)

    effects = sorted((heat["effect"], heat["winner"]) for heat in round_.all("/result/heats"))
    assert effects == [("blank", None)] * 3 + [("selected", 1)]
    assert (
        "Slots for good reviewing that stayed empty, as when nobody won or the winner's work was "
        "selected anyway: 3 of 4. They are not redrawn." in result["warnings"]
    )
    round_.verify()


def test_a_round_with_no_contest_has_no_heats(closed):
    assert closed.all("/result/heats") == closed.all("/result/agreements") == []
    [seat] = closed.get("/me/result", token=closed.tokens[email(1)])["seats"]
    assert seat["contest"] is None
