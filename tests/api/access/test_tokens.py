"""Issuing, expiring and revoking tokens."""

from concurrent.futures import ThreadPoolExecutor
from datetime import datetime, timedelta

import pytest

from tests.support.held_requests import held_ballot, send_as_one_batch
from tests.support.locks import locked_table
from tests.support.rounds import Round, email, submission


def test_a_token_is_shown_once_and_stored_hashed(server, draft):
    token = draft.token("organizer")
    assert [row["role"] for row in draft.all("/tokens")] == ["organizer"]
    stored = str(server.sql("SELECT tokens::text FROM tokens"))
    for place in (stored, str(draft.all("/tokens")), str(draft.events())):
        assert token[5:] not in place
        assert token.encode().hex() not in place


def test_a_token_can_be_expired_revived_and_revoked(draft):
    issued = draft.post("/tokens", {"role": "auditor"})
    path = f"/tokens/{issued['id']}"

    def answer():
        return draft.call("GET", "", token=issued["token"]).json()

    draft.call("PATCH", path, {"expires_at": "2020-01-01T00:00Z"}, expect=200)
    assert "has expired" in answer()["detail"]
    draft.call("PATCH", path, {"expires_at": None}, expect=200)
    assert answer()["id"] == draft.id
    draft.call("DELETE", path, expect=204)
    assert "was revoked" in answer()["detail"]
    assert draft.all("/tokens")[0]["revoked_at"] is not None


def test_no_token_is_issued_that_has_expired_already(draft):
    request = {"role": "auditor", "expires_at": "2020-01-01Z"}
    draft.refused("POST", "/tokens", request, code="invalid")


def test_all_reviewers_get_tokens_in_one_call(draft):
    authors = [{"email": email(0)}, {"email": "second@example.org"}]
    draft.post("/submissions", submission(12, authors=authors))
    issued = draft.post("/tokens/reviewers")["items"]
    assert [token["email"] for token in issued] == [email(number) for number in range(12)]
    assert issued[0]["name"] == "Author Number0"
    assert len(draft.post("/tokens/reviewers", {"include_authors": True})["items"]) == 13


def test_a_frontend_gets_only_short_lived_reviewer_tokens(opened, set_clock):
    frontend = opened.token("frontend")
    opened.refused("POST", "/tokens", {"role": "auditor"}, token=frontend, code="forbidden")
    stranger = {"role": "reviewer", "email": "stranger@example.org"}
    opened.refused("POST", "/tokens", stranger, token=frontend, code="invalid")

    request = {"role": "reviewer", "email": email(3).upper(), "expires_at": "2099-01-01 AoE"}
    token = opened.post("/tokens", request, token=frontend)["token"]
    assert [seat["id"] for seat in opened.all("/me/seats", token=token)] == [4]
    set_clock(datetime.fromisoformat(opened.opened["opened_at"]) + timedelta(minutes=70))
    opened.call("GET", "/me/seats", token=token, expect=401)


def test_a_token_revoked_while_the_body_is_being_sent_is_refused(opened):
    issued = opened.post("/tokens", {"role": "reviewer", "email": email(0)})
    request = held_ballot(opened, opened.seat_of(email(0)) | {"token": issued["token"]})
    opened.call("DELETE", f"/tokens/{issued['id']}", expect=204)
    request.send_body()
    assert request.answer().status_code == 401


@pytest.mark.parametrize("role", ["organizer", "auditor"])
def test_an_author_gets_no_organizer_or_auditor_token_unless_allowed_and_logged(draft, role):
    draft.refused("POST", "/tokens", {"role": role, "email": email(3).upper()}, code="author_role")
    draft.token(role, email(3), allow_author=True)
    assert draft.events("tokens.issued")[-1]["author_allowed"]
    draft.open()


@pytest.mark.parametrize("role", ["reviewer", "organizer"])
@pytest.mark.parametrize("ending", [("DELETE", None), ("PATCH", {"expires_at": "2020-01-01Z"})])
def test_a_write_that_waits_behind_its_tokens_end_is_refused(server, replica, opened, role, ending):
    seat = opened.seat_of(email(0))
    writes = {
        "reviewer": [
            ("PUT", "/seats/1/ballot", opened.ballot_for(seat)),
            ("PUT", "/seats/1/draft", {}),
            ("POST", "/seats/1/recusals", {"submission": seat["pool"][0]["id"]}),
        ],
        "organizer": [
            ("POST", "/submissions/s1/withdraw", None),
            ("POST", "/close", {"force": True}),
        ],
    }[role]
    method, body = ending
    via_replica = Round(replica.client, opened.id)

    for write in writes:
        issued = opened.post("/tokens", {"role": role, "email": email(0), "allow_author": True})
        with (
            ThreadPoolExecutor() as threads,
            locked_table(server.database_url) as wait_until_blocked,
        ):
            ended = threads.submit(opened.call, method, f"/tokens/{issued['id']}", body)
            wait_until_blocked()  # The token's end is stored, but not committed.
            waiting = threads.submit(via_replica.call, *write, token=issued["token"])
            wait_until_blocked(2)  # The write has passed the first check of its token.
        assert ended.result().is_success
        assert waiting.result().status_code == 401, write
        assert opened.events()[-1]["type"].startswith("token.")
    assert opened.seat_of(email(0))["draft"] is None


def test_a_revoked_token_harms_no_other_ballot_of_its_batch(server, opened):
    first, *others = (held_ballot(opened, seat) for seat in opened.seats())
    [token] = [token for token in opened.all("/tokens") if token["email"] == email(5)]
    opened.call("DELETE", f"/tokens/{token['id']}", expect=204)

    answers = send_as_one_batch(server, first, others)

    assert [answer.status_code for answer in answers] == [200] * 5 + [401] + [200] * 6
    _, *of_the_batch = opened.events("ballot.cast")
    assert len({event["time"] for event in of_the_batch}) == 1  # A commit has only one time.


@pytest.mark.parametrize("role", ["organizer", "auditor", "frontend"])
def test_an_expired_token_is_not_revived_for_somebody_who_became_an_author(draft, role):
    issued = draft.post("/tokens", {"role": role, "email": email(12)})
    path = f"/tokens/{issued['id']}"
    draft.call("PATCH", path, {"expires_at": "2020-01-01Z"}, expect=200)
    draft.post("/submissions", submission(12))
    draft.open()

    for expires_at in (None, "2099-01-01Z"):
        draft.refused("PATCH", path, {"expires_at": expires_at}, code="author_role")
    draft.call("PATCH", path, {"expires_at": "2021-01-01Z"}, expect=200)
    draft.call("GET", "/audit/checkpoint", token=issued["token"], expect=401)


def test_a_corrected_name_reaches_the_links(draft):
    def name_of(address):
        rows = draft.call("POST", "/links", expect=201).text.splitlines()
        return next(row.split(",")[1] for row in rows if row.startswith(address))

    old_spelling = submission(12, authors=submission(0)["authors"])
    draft.post("/submissions", old_spelling)
    corrected = submission(0, authors=[{"email": email(0), "name": "Ana Silva"}])
    draft.call("PUT", "/submissions/s0", corrected, expect=200)
    assert name_of(email(0)) == "Ana Silva"
    draft.call("PUT", "/submissions/s12", old_spelling | {"title": "New"}, expect=200)
    assert name_of(email(0)) == "Ana Silva"

    draft.upload("submissions", f"id,title,authors\ns1,Paper 1,Ben Okafor <{email(1)}>")
    assert name_of(email(1)) == "Ben Okafor"
    draft.post("/reviewers", {"email": "v@example.org", "name": "Vera Lin"})
    assert draft.post("/reviewers", {"email": "v@example.org", "name": "Vera Linn"})["updated"] == 1
    assert name_of("v@example.org") == "Vera Linn"


def test_a_token_says_whose_it_is_and_the_list_can_be_narrowed(client, draft):
    chair, reviewer = draft.token("organizer"), draft.token("reviewer", email(1))
    draft.token("reviewer", email(2))
    holders = [client.call("GET", "/v1/me", token=one).json() for one in (..., chair, reviewer)]
    assert [(one["role"], one["round"]) for one in holders] == [
        ("admin", None),
        ("organizer", draft.id),
        ("reviewer", draft.id),
    ]
    queries = ({"role": "reviewer"}, {"email": email(2)}, {"email": "nobody@example.org"})
    found = [[token["id"] for token in draft.all("/tokens", **query)] for query in queries]
    assert found == [[2, 3], [3], []]
    last = draft.all("/tokens")[-1]
    assert draft.all("/tokens", since=last["created_at"]) == [last]
