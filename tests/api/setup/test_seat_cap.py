"""A cap on the seats that one person holds."""

import random
from collections import Counter

from tests.support.rounds import Round, email, submission


def paper(number, *authors, **fields):
    return submission(
        number, authors=[{"email": f"{name}@example.org"} for name in authors], **fields
    )


def holders(round_):
    return {
        row["id"]: row["reviewer"].partition("@")[0]
        for row in round_.all("/submissions")
        if row["reviewer"]
    }


PROLIFIC = [paper(number, "boss", "ana", "ben", "cy") for number in range(9)]


def test_seats_pass_evenly_whatever_the_order(client):
    results = []
    for seed in range(3):
        round_ = Round(client, max_seats_per_person=3)
        for item in random.Random(seed).sample([*PROLIFIC, paper(9, "ana"), paper(10, "ana")], 11):
            round_.post("/submissions", item)
        results.append(holders(round_))
    assert results[0] == results[1] == results[2]
    assert sorted(Counter(results[0].values()).values()) == [2, 3, 3, 3]
    assert Counter(results[0].values())["boss"] == 3


def test_a_seat_moves_only_when_it_must_and_may_displace_another(client):
    round_ = Round(client, max_seats_per_person=1)
    round_.post("/submissions", [paper(0, "ana", "ben"), paper(1, "ben", "cy")])
    assert holders(round_) == {"s0": "ana", "s1": "ben"}
    round_.post("/reviewers", {"email": "ana@example.org"})
    assert holders(round_) == {"s0": "ben", "s1": "cy"}
    round_.call("PATCH", "", {"max_seats_per_person": None}, expect=200)
    assert holders(round_) == {"s0": "ana", "s1": "ben"}


def test_a_named_reviewer_stays_and_what_was_read_can_be_put_back(client):
    round_ = Round(client)
    round_.post(
        "/submissions", [*PROLIFIC[:2], paper(2, "boss", "ana", reviewer="boss@example.org")]
    )
    round_.call("PATCH", "", {"max_seats_per_person": 1}, expect=200)
    assert holders(round_)["s2"] == "boss"
    assert sorted(holders(round_).values()) == ["ana", "ben", "boss"]

    before = round_.checkpoint()
    for item in round_.all("/submissions"):
        round_.call("PUT", f"/submissions/{item['id']}", item, expect=200)
    assert round_.post("/submissions", PROLIFIC[:2])["unchanged"] == 2
    assert round_.checkpoint() == before


def test_preflight_names_what_no_coauthor_can_take(client):
    round_ = Round(client, max_seats_per_person=1).with_submissions()
    round_.post("/submissions", submission(12, authors=[{"email": email(0)}]))
    round_.post("/assignments", {})
    [blocker] = round_.get("/preflight")["blockers"]
    assert blocker["code"] == "too_many_seats"
    assert "s0, s12. Name another reviewer" in blocker["message"]
    assert "Name another `reviewer`" in blocker["hint"]
    round_.post("/submissions/s12/withdraw")
    round_.open().close(force=True)
    round_.verify()
