"""The clusters that the partition rules assign and select by."""

import pytest

from tests.shared_files import shared_path
from tests.support.rounds import Round, email, submission

BOTH_PARTITION_RULES = pytest.mark.parametrize("rule", ["partition", "exact_dollar_partition"])


def clusters_of(round_):
    return {row["submission"]: row["cluster"] for row in round_.all("/clusters")}


@BOTH_PARTITION_RULES
def test_seats_review_outside_their_cluster_and_the_slots_are_filled_exactly(client, rule):
    round_ = Round(client, rule=rule, slots=9).with_submissions(22)
    linked = [submission(22, authors=[{"email": email(n)} for n in (0, 1, 2)])]
    round_.post("/submissions", [*linked, submission(23, reviewer=email(3))])
    round_.post("/reviewers", [{"email": "volunteer@example.org"}, {"email": email(4)}])
    assert round_.open().opened["expected_size"] == 7

    cluster = clusters_of(round_)
    assert sorted(cluster.values()) == sorted([0, 1, 2, 3] * 6)
    assert len({cluster[id_] for id_ in ("s0", "s1", "s2", "s22")}) == 1
    assert cluster["s23"] == cluster["s3"]
    home = {email(number): cluster[f"s{number}"] for number in range(22)}
    for review in round_.all("/assignments"):
        assert home.get(review["reviewer"]) != cluster[review["submission"]]

    stranger = next(address for address in home if home[address] != home[email(0)])
    for taker in (stranger, "volunteer@example.org"):
        round_.refused("POST", "/seats/1/handover", {"email": taker}, code="invalid")
    receipts = round_.cast_all(but=[email(5), email(6)])
    round_.post("/submissions/s7/withdraw")
    result = round_.close(force=True)
    assert (len(result["by_quality"]), len(result["tickets"])) == (7, 2)
    round_.verify(*receipts.values())


def test_an_organizer_can_upload_clusters(client):
    round_ = Round(client, rule="partition").with_submissions()
    round_.post("/submissions", submission(12, authors=[{"email": email(0)}]))
    placed = [{"submission": f"s{number}", "cluster": number % 3} for number in range(13)]
    split_author = [*placed[:12], {"submission": "s12", "cluster": 1}]
    assert email(0) in round_.refused("PUT", "/clusters", split_author, code="invalid").text
    round_.refused("PUT", "/clusters", placed[1:], code="invalid")

    round_.call("PUT", "/clusters", placed, expect=204)
    round_.post("/assignments", {"keep_clusters": True})
    assert round_.all("/clusters") == placed
    round_.post("/open")
    round_.close(force=True)
    round_.verify()


def test_changing_the_rule_calls_for_a_new_assignment(draft):
    draft.post("/assignments", {})
    draft.call("PATCH", "", {"rule": "partition"}, expect=200)
    assert "clusters" in draft.refused("POST", "/open", code="blocked").text
    draft.post("/assignments/refill")
    draft.call("PATCH", "", {"rule": "peer_nomination"}, expect=200)
    draft.post("/open")
    assert draft.all("/clusters") == []


def test_iclr_2018_is_refused_with_a_suggested_cluster_count_that_works(client):
    round_ = Round(client, rule="partition", slots=336, lottery_slots=10, reviews_per_submission=6)
    round_.upload("submissions", shared_path("data/iclr2018/submissions.csv").read_bytes())
    detail = round_.refused("POST", "/assignments", {}, code="no_valid_assignment").json()["detail"]
    assert "the largest has 290 of the 911" in detail
    assert "Set the number of clusters to 3" in detail
    round_.call("PATCH", "", {"clusters": 3}, expect=200)
    round_.open()


def test_the_dollar_rule_fills_its_slots_among_many_volunteers_or_does_not_open(client):
    round_ = Round(client, rule="exact_dollar_partition", clusters=2, slots=10, lottery_slots=0)
    round_.post("/reviewers", [{"email": f"v{n}@example.org"} for n in range(20)])
    round_.with_submissions().open().cast_all()
    assert len(round_.close()["by_quality"]) == 10

    lopsided = Round(client, rule="exact_dollar_partition", slots=11, lottery_slots=0)
    lopsided.post(
        "/submissions", [submission(n, **{"reviewer": None} if n % 2 else {}) for n in range(12)]
    )
    lopsided.post("/reviewers", [{"email": f"v{n}@example.org"} for n in range(6)])
    placed = [{"submission": f"s{n}", "cluster": n % 2} for n in range(12)]
    lopsided.call("PUT", "/clusters", placed, expect=204)
    lopsided.post("/assignments", {"keep_clusters": True})
    assert "slots_unfillable" in lopsided.refused("POST", "/open", code="blocked").text


def test_clusters_are_drawn_again_until_the_forced_pairs_fit(client):
    round_ = Round(client, rule="partition", clusters=3).with_submissions(30)
    forced = [{"reviewer": email(n), "submission": f"s{n + 10}", "bid": "forced"} for n in range(6)]
    round_.post("/bids", forced)
    for seed in range(5):
        round_.post("/assignments", {"seed": seed})
    assert not [text for text in round_.get("/preflight")["warnings"] if "forced" in text]


def test_too_few_slots_for_the_clusters_bring_a_warning(client):
    assert "one may get no slot" in Round(client, rule="partition").created["warnings"][0]
    assert Round(client, rule="partition", slots=10).created["warnings"] == []


@pytest.fixture
def placed(client):
    """A draft of 24 submissions in the organizer's own four clusters."""
    round_ = Round(client, rule="partition", slots=10).with_submissions(24)
    placements = [{"submission": f"s{number}", "cluster": number // 6} for number in range(24)]
    round_.call("PUT", "/clusters", placements, expect=204)
    return round_


KEEPING = pytest.mark.parametrize(
    ("path", "options"), [("/assignments", {"keep_clusters": True}), ("/assignments/refill", {})]
)


@KEEPING
def test_a_late_submission_moves_no_other_from_its_cluster(placed, path, options):
    before = clusters_of(placed)
    placed.post("/submissions", [submission(24), submission(25, authors=[{"email": email(20)}])])
    assert placed.post(path, options)["warnings"] == []
    after = clusters_of(placed)
    assert after.items() >= before.items()
    assert (after["s24"] in (0, 1, 2), after["s25"]) == (True, 3)
    placed.post("/open")


@KEEPING
def test_a_submission_that_links_two_clusters_moves_the_fewest_and_says_so(placed, path, options):
    before = clusters_of(placed)
    placed.post("/submissions", submission(24, authors=[{"email": email(n)} for n in (0, 1, 6)]))
    [warning] = placed.post(path, options)["warnings"]
    assert warning.endswith(": s6.")
    assert clusters_of(placed) == before | {"s6": 0, "s24": 0}


def test_clusters_outlast_a_change_to_the_other_partition_rule(placed):
    before = clusters_of(placed)
    placed.call("PATCH", "", {"rule": "exact_dollar_partition"}, expect=200)
    assert clusters_of(placed) == before


def test_clusters_are_taken_back_as_read(placed):
    placed.post("/submissions/s3/withdraw")
    page = placed.get("/clusters")
    assert len(page["items"]) == 23
    placed.call("PUT", "/clusters", page["items"], expect=204)
    placed.post("/submissions", submission(24))
    placed.call("PUT", "/clusters", placed.get("/clusters"), expect=204)
    assert placed.get("/clusters") == page
