"""One-way reviewing, from the first assignment to the close. No route shows the circle, so these
tests see it only in the reviews."""

import pytest

from tests.support.rounds import Round, email, submission

PEOPLE = 32
ONE_WAY = {"one_way": True, "seed": 1}
NEWCOMER = "new@example.org"


def reviews_of(round_):
    return {(row["reviewer"], row["submission"]) for row in round_.all("/assignments")}


def links_of(round_):
    """Who reviews whom, among the holders of seats."""
    holders = {seat["submission"]: seat["reviewer"] for seat in round_.all("/seats")}
    return {(person, holders[id_]) for person, id_ in reviews_of(round_) if id_ in holders}


def mutual(links):
    return {link for link in links if link[::-1] in links}


def seat_for(round_, id_):
    return next(seat["id"] for seat in round_.all("/seats") if seat["submission"] == id_)


def bid_to_return_every_review(round_):
    ids = {email(number): f"s{number}" for number in range(PEOPLE)}
    bids = [(holder, ids[person]) for person, holder in links_of(round_)]
    round_.post("/bids", [{"reviewer": who, "submission": id_, "bid": 99} for who, id_ in bids])


def says(answer, words):
    return any(words in warning for warning in answer["warnings"])


@pytest.fixture
def friends(client):
    """A draft in which everybody bids for their neighbours, and they for them."""
    round_ = Round(client).with_submissions(PEOPLE)
    bids = [
        {"reviewer": email(number), "submission": f"s{(number + step) % PEOPLE}", "bid": "yes"}
        for number in range(PEOPLE)
        for step in (-2, -1, 1, 2)
    ]
    round_.post("/bids", bids)
    return round_


@pytest.fixture
def assigned(friends):
    friends.post("/assignments", ONE_WAY)
    return friends


def test_many_mutual_reviews_are_warned_of_and_one_way_ends_them(friends):
    summary = friends.post("/assignments")
    assert (summary["one_way"], summary["used_text"], summary["people"]) == (False, False, PEOPLE)
    for answer in (summary, friends.get("/assignments/summary"), friends.get("/preflight")):
        assert says(answer, "One-way reviewing prevents")
    summary = friends.post("/assignments", ONE_WAY)
    assert (summary["one_way"], summary["mutual_reviews"], summary["warnings"]) == (True, 0, [])
    assert friends.get("/assignments/summary") == summary


def test_a_seed_repeats_the_assignment_and_no_seed_does_not(assigned):
    first = reviews_of(assigned)
    assigned.post("/assignments", {"one_way": True})
    second = reviews_of(assigned)
    assigned.post("/assignments", {"one_way": True})
    assert first != second != reviews_of(assigned)
    assigned.post("/assignments", ONE_WAY)
    assert reviews_of(assigned) == first


def test_updates_keep_the_circle_and_each_newcomers_place(assigned):
    links = links_of(assigned)
    bid_to_return_every_review(assigned)
    for step in range(4):
        assigned.post("/submissions", submission(PEOPLE + step))
        assigned.post(f"/submissions/s{step}/withdraw")
        if step == 2:
            assigned.post("/submissions/s0/reinstate")
        assigned.post("/assignments/refill", {"one_way": step % 2 == 0, "seed": 5 + step})
        links |= links_of(assigned)
        assert not mutual(links)
    summary = assigned.get("/assignments/summary")
    assert (summary["one_way"], summary["faults"]) == (True, [])


def test_an_update_can_make_an_assignment_one_way(friends):
    friends.post("/assignments", {"seed": 1})
    friends.post("/assignments/refill", ONE_WAY)
    summary = friends.get("/assignments/summary")
    assert (summary["one_way"], summary["mutual_reviews"]) == (True, 0)


def test_assigning_without_it_or_uploading_other_pools_drops_the_circle(friends):
    friends.post("/assignments", {"seed": 1})
    other = friends.all("/assignments")
    friends.post("/assignments", ONE_WAY | {"use_text": True})
    for pools, is_kept in ((friends.all("/assignments"), True), (other, False)):
        summary = friends.call("PUT", "/assignments", pools, expect=200).json()
        assert summary["one_way"] == summary["used_text"] == is_kept
        assert says(summary, "no longer one way") != is_kept
    friends.post("/assignments", ONE_WAY)
    friends.post("/assignments")
    assert not friends.get("/assignments/summary")["one_way"]


@pytest.mark.parametrize(
    "change",
    [
        ("PUT", "/submissions/s0", submission(0, reviewer=email(9))),
        ("POST", "/aliases", {"email": email(9), "alias": email(0)}),
        ("POST", "/erasures", {"email": email(0)}),
    ],
    ids=["edit", "merge", "erasure"],
)
def test_an_update_follows_a_seat_to_its_new_holder(assigned, change):
    links = links_of(assigned)
    assert assigned.call(*change).is_success
    assigned.post("/assignments/refill", {"seed": 2})
    assert assigned.get("/assignments/summary")["faults"] == []
    assert not mutual(links | links_of(assigned))


def test_a_new_address_that_takes_a_holder_in_keeps_their_place(assigned):
    for number in range(4):
        assigned.post("/aliases", {"email": f"new{number}@example.org", "alias": email(number)})
    assert assigned.get("/assignments/summary")["faults"] == []


def test_a_forced_pair_is_exempt_until_it_is_no_longer_forced(assigned):
    person, id_ = min(reviews_of(assigned))
    against = {"reviewer": email(int(id_[1:])), "submission": "s0"}
    assert person == email(0)
    assigned.post("/bids", against | {"bid": "forced"})
    assigned.post("/assignments/refill", {"seed": 2})
    assert tuple(against.values()) in reviews_of(assigned)
    assert not mutual(links_of(assigned))
    assert assigned.get("/preflight")["blockers"] == []

    assigned.post("/bids", against | {"bid": "yes"})
    [fault] = assigned.get("/assignments/summary")["faults"]
    assert f"one-way reviewing: {against['reviewer']} on s0." in fault
    assert fault in [blocker["message"] for blocker in assigned.get("/preflight")["blockers"]]
    assigned.post("/assignments/refill", {"seed": 2})
    assigned.post("/open")


def test_a_circle_that_fits_nothing_is_refused_with_the_obstacle_and_a_remedy(assigned):
    small = Round(assigned.client, slots=2, lottery_slots=0).with_submissions(6)
    refusal = small.refused("POST", "/assignments", ONE_WAY, code="no_valid_assignment").json()
    assert "needs at least 7 reviewers, and the round has 6" in refusal["detail"]

    # Three submissions are left to them, and the circle bars one, since its author reviews theirs.
    before = reviews_of(assigned)
    behind = next(person for person, id_ in before if id_ == "s0")
    left = [id_ for person, id_ in sorted(before) if person == email(0)][:2]
    conflicts = [
        {"reviewer": email(0), "submission": f"s{number}"}
        for number in range(1, PEOPLE)
        if email(number) != behind and f"s{number}" not in left
    ]
    assigned.post("/conflicts", conflicts)
    for seed in (None, 2, 3):
        options = {"seed": seed, "one_way": True}
        answer = assigned.refused(
            "POST", "/assignments/refill", options, code="no_valid_assignment"
        )
        assert "without one-way reviewing" in answer.json()["detail"]
        obstacle, chooser = (fault["message"] for fault in answer.json()["errors"])
        assert obstacle.startswith(
            f"{email(0)} needs 3 submissions to review, but may review only 2"
        )
        assert f"{email(0)} (28 conflicts, which leave 3)" in chooser


def test_whoever_chose_their_papers_by_conflicts_is_named(friends):
    conflicts = [{"reviewer": email(0), "submission": f"s{n}"} for n in range(13, PEOPLE)]
    friends.post("/conflicts", conflicts)
    for answer in (friends.post("/assignments", {"use_bids": False}), friends.get("/preflight")):
        assert says(answer, f"own papers: {email(0)} (19 conflicts, which leave 12).")


def test_a_small_round_is_warned(draft):
    assert says(draft.post("/assignments", ONE_WAY), "needs about 30 reviewers")


def test_clusters_are_drawn_within_the_one_circle(client):
    round_ = Round(client).with_submissions(PEOPLE)
    round_.post("/assignments", ONE_WAY)
    links = links_of(round_)
    round_.call("PATCH", "", {"rule": "partition", "clusters": 4}, expect=200)
    round_.post("/assignments", ONE_WAY | {"use_text": True})
    assert not mutual(links | links_of(round_))
    round_.post("/open")


def test_an_open_round_keeps_the_circle_and_its_bundles_show_nothing_new(assigned):
    bid_to_return_every_review(assigned)
    assigned.post("/open")
    links = links_of(assigned)
    assigned.post("/submissions/s7/withdraw")
    for number in range(3):
        refilled = assigned.post(
            "/assignments/refill", {"vacate": [seat_for(assigned, f"s{number}")]}
        )
        assert (bool(refilled["added"]), refilled["unfilled"]) == (True, {})
    assigned.post("/submissions/s7/reinstate")
    assert not mutual(links | links_of(assigned))

    plain = Round(assigned.client).with_submissions(PEOPLE).open()
    plain.post("/submissions/s7/withdraw")
    plain.post("/submissions/s7/reinstate")
    for round_ in (assigned, plain):
        round_.close(force=True)
    assigned.verify()
    assert assigned.bundle()["version"] == plain.bundle()["version"] < 3
    assert assigned.events("assignment.set")[0].keys() == plain.events("assignment.set")[0].keys()


def test_somebody_new_takes_over_a_seat_at_its_place(assigned):
    bid_to_return_every_review(assigned)
    assigned.post("/open")
    links = links_of(assigned)
    handover = f"/seats/{seat_for(assigned, 's0')}/handover"
    assert assigned.post(handover, {"email": NEWCOMER})["warnings"] == []
    others = [seat["id"] for seat in assigned.all("/seats") if seat["reviewer"] != NEWCOMER]
    assert assigned.post("/assignments/refill", {"vacate": others[:16], "spare": others})["added"]
    as_before = {NEWCOMER: email(0)}
    after = {tuple(as_before.get(one, one) for one in link) for link in links_of(assigned)}
    assert not mutual(links | after)


def test_a_handover_that_makes_two_people_review_each_other_says_so(assigned):
    assigned.post("/open")
    links = links_of(assigned)
    first, second = min(links)
    third = min(reviewed for reviewer, reviewed in links if reviewer == second)
    [seat] = (seat["id"] for seat in assigned.all("/seats") if seat["reviewer"] == third)
    handed_over = assigned.post(f"/seats/{seat}/handover", {"email": first})
    assert (first, second) in mutual(links_of(assigned))
    assert says(handed_over, second)


def test_a_refill_does_not_return_a_review_that_a_reinstatement_could_bring_back(assigned):
    _, id_ = min(reviews_of(assigned))
    friend = email(int(id_[1:]))
    bids = [(friend, "s0", "forced"), (email(0), id_, 99)]
    assigned.post("/bids", [{"reviewer": who, "submission": on, "bid": b} for who, on, b in bids])
    assigned.post("/submissions", submission(PEOPLE, authors=[{"email": email(0)}]))
    assigned.post("/assignments/refill", {"seed": 1})
    assigned.post("/open")
    assigned.post("/submissions/s0/withdraw")
    board = [row["seat"] for row in assigned.all("/assignments", submission=id_)]
    spare = [seat["id"] for seat in assigned.all("/seats") if seat["reviewer"] != email(0)]
    refilled = assigned.post("/assignments/refill", {"vacate": board[:1], "spare": spare})
    assert refilled["unfilled"][id_] == 1
    assigned.post("/submissions/s0/reinstate")
    assert not mutual(links_of(assigned))


def test_a_draft_with_a_circle_can_be_deleted(assigned):
    assigned.call("DELETE", "", expect=204)
