"""What a GET gave may be sent back to the same path, and changes nothing."""

import pytest

from tests.support.rounds import Round, email, faults, submission

MADE_ANEW = {
    ("POST", "/assignments"),
    ("POST", "/mailings"),
    ("POST", "/me/submissions"),
    ("POST", "/tokens"),
}
"""These make something new, and take no item of their list."""

PAPER = ("PUT", "/submissions/{id}/paper")
"""This takes no JSON, so the tests of papers send it back."""

CORRECTIONS = [("PATCH", "/people/{email}"), ("PATCH", "/submissions/{id}")]
WALKED = {
    "draft": [
        *CORRECTIONS,
        ("PATCH", ""),
        ("POST", "/aliases"),
        ("POST", "/bids"),
        ("POST", "/conflicts"),
        ("POST", "/submissions"),
        ("PUT", "/assignments"),
        ("PUT", "/clusters"),
        ("PUT", "/me/bids"),
        ("PUT", "/me/topics"),
        ("PUT", "/submissions/{id}"),
    ],
    "open": [*CORRECTIONS, ("PATCH", ""), ("POST", "/conflicts"), ("PUT", "/seats/{seat}/ballot")],
    "closed": [*CORRECTIONS, ("POST", "/acceptances")],
}


def test_every_pair_of_routes_is_walked(client):
    paths = client.call("GET", "/openapi.json").json()["paths"]
    pairs = {
        (method.upper(), path.removeprefix("/v1/rounds/{round}"))
        for path, methods in paths.items()
        for method in methods.keys() & {"put", "patch", "post"}
        if "get" in methods and path.startswith("/v1/rounds/{round}")
    }
    assert pairs == MADE_ANEW.union([PAPER], *WALKED.values())


@pytest.fixture(params=[None, 2], ids=["no cap", "seats capped"])
def eventful(client, request):
    """A draft in which reviewer 0 has two seats, an alias, and a bid of every kind."""
    settings = {"rule": "partition", "clusters": 3, "max_seats_per_person": request.param}
    round_ = Round(client, bidding_until="2090-01-01Z", **settings)
    items = [submission(number, topics=[f"Topic {number % 3}"]) for number in range(15)]
    items[1]["authors"] = [{"email": "alias@example.org"}, {"name": "No Address"}]
    items[2] |= {"reviewer": "named@example.org"}
    items[3] |= {"reviewer": "left@example.org"}
    round_.post("/submissions", items)
    round_.post("/aliases", {"email": email(0), "alias": "alias@example.org"})
    round_.post("/assignments", {"seed": 1})
    round_.mine = round_.token("reviewer", email(0))
    bids = {"s3": "yes", "s4": "conflict", "s5": "conflict", "s6": "none"}
    own = [{"submission": id_, "bid": bid} for id_, bid in bids.items()]
    round_.call("PUT", "/me/bids", own, token=round_.mine, expect=200)
    bids = {"s5": "conflict", "s7": "conflict", "s8": "forced", "s9": 123.4567}
    round_.post("/bids", [{"reviewer": email(0), "submission": k, "bid": bids[k]} for k in bids])
    round_.post("/submissions/s3/withdraw")
    return round_


def send_back(round_, state, *, seat=None, token=None):
    """Send back each answer, and each list's items as an array too."""
    ids = ["s0", "s1", "s2", "s3"]
    before = round_.checkpoint()
    for method, template in WALKED[state]:
        is_reviewers = template.startswith(("/me/", "/seats/"))
        caller = {"token": token} if is_reviewers else {}
        for path in {template.format(id=id_, seat=seat, email=email(0)) for id_ in ids}:
            answer = round_.get(path, **caller)
            bodies = [answer]
            if path == "/acceptances":  # It takes one at a time.
                bodies = answer["items"]
            elif "items" in answer:
                assert answer["items"], path
                # As an array, a reviewer's own conflicts would become the organizer's.
                bodies += [] if path == "/conflicts" else [answer["items"]]
            for body in bodies:
                response = round_.call(method, path, body, **caller)
                assert response.is_success, (method, path, response.text)
            assert (round_.get(path, **caller), round_.checkpoint()) == (answer, before), path


def test_what_was_read_is_taken_back_in_every_state(eventful):
    send_back(eventful, "draft", token=eventful.mine)
    retraction = [{"submission": "s4", "bid": "none"}]
    eventful.call("PUT", "/me/bids", retraction, token=eventful.mine, expect=200)
    assert [one["submission"] for one in eventful.all("/conflicts")] == ["s5", "s7"]

    eventful.post("/bids", {"reviewer": email(0), "submission": "s8", "bid": "none"})
    seat = eventful.open().seat_of(email(0))
    eventful.cast(seat)
    send_back(eventful, "open", seat=seat["id"], token=seat["token"])

    selected = eventful.close(force=True)["selected"]
    rejected = next(f"s{number}" for number in range(4, 15) if f"s{number}" not in selected)
    eventful.post("/acceptances", {"submission": rejected, "reason": "It was close."})
    eventful.post("/erasures", {"email": email(2)})
    send_back(eventful, "closed")


def test_an_assignment_is_taken_back_with_no_event_even_if_it_is_empty(draft):
    for _ in range(2):
        before = draft.checkpoint()
        draft.call("PUT", "/assignments", draft.get("/assignments"), expect=200)
        assert draft.checkpoint() == before
        draft.post("/assignments", {})


@pytest.mark.parametrize(
    ("path", "edit"),
    [
        ("", {"state": "open"}),
        ("/submissions/s1", {"authors": []}),
        (f"/people/{email(1)}", {"seats": [7]}),
    ],
)
def test_an_edit_to_a_read_only_field_is_refused(draft, path, edit):
    refusal = draft.refused("PATCH", path, draft.get(path) | edit, code="invalid")
    assert list(faults(refusal)) == [f"body.{name}" for name in edit]


def test_a_page_of_bids_is_taken_back_with_an_edit_even_after_a_withdrawal(client):
    round_ = Round(client, bidding_until="2090-01-01Z").with_submissions()
    mine = {"token": round_.token("reviewer", email(0))}
    round_.call("PUT", "/me/bids", [{"submission": "s3", "bid": "no"}], **mine)
    page = round_.get("/me/bids?limit=4", **mine)
    round_.post("/submissions/s1/withdraw")
    page["items"][1]["bid"], page["items"][2]["bid"] = "yes", None
    round_.call("PUT", "/me/bids", page, expect=200, **mine)
    assert [one["bid"] for one in round_.all("/me/bids", **mine)[:3]] == [2, 0, None]

    for item in ({"id": "s1"}, {}, {"id": "s2", "submission": "s4"}):
        round_.refused("PUT", "/me/bids", [item | {"bid": "yes"}], code="invalid", **mine)
