"""Accepting a paper at the organizer's discretion, and erasing a person, after the close."""

from app.audit.verdict import verdict
from tests.support.exports import exported
from tests.support.rounds import check, email, submission


def test_a_discretionary_acceptance_stands_apart_from_the_result(closed):
    request = {"submission": closed.loser, "reason": "A reviewer misread the theorem."}
    recorded = closed.post("/acceptances", request)
    assert closed.post("/acceptances", request) == recorded
    assert "outside the mechanism" in recorded["note"]
    closed.refused("POST", "/acceptances", request | {"reason": "Other"}, code="already_exists")
    winner = request | {"submission": closed.result["selected"][0]}
    closed.refused("POST", "/acceptances", winner, code="invalid")

    assert closed.get("/result") == closed.result == closed.close()
    [mine] = closed.get("/me/result", token=closed.tokens[email(closed.loser[1:])])["submissions"]
    assert (mine["selected"], mine["discretionary"]) == (False, True)
    [row] = [row for row in exported(closed, "decisions") if row["id"] == closed.loser]
    assert (row["decision"], "discretion" in row["basis"]) == ("accept", True)
    assert "misread" not in str(closed.events())
    assert "discretionary acceptances" in verdict(check(closed.bundle())).notes[0]

    closed.call("DELETE", f"/acceptances/{closed.loser}", expect=204)
    assert closed.all("/acceptances") == []
    closed.verify()


def test_an_erased_person_is_nowhere_in_the_database_and_the_round_verifies(server, draft):
    authors = [{"email": "zz.work@example.org", "name": "Zz One"}, {"name": "Zz Two"}]
    draft.post("/submissions", submission(12, authors=[*authors, {"email": email(3)}]))
    draft.post("/aliases", {"email": "zz.home@example.org", "alias": "zz.work@example.org"})
    receipts = draft.open().cast_all()
    draft.refused("POST", "/erasures", {"name": "Zz Two"}, code="wrong_state")
    draft.close()

    def traces():
        tables = server.sql("SELECT tablename FROM pg_tables WHERE schemaname = 'public'")
        query = r"SELECT FROM {} AS t WHERE t::text ~* 'zz[. ](work|home|one|two)'"
        return sum(len(server.sql(query.format(name))) for (name,) in tables)

    assert traces() == 3
    assert draft.post("/erasures", {"email": "ZZ.work@example.org"}) == {
        "addresses": 2,
        "authorships": 1,
    }
    draft.post("/erasures", {"name": "zz two"})

    assert traces() == 0
    assert draft.get("/submissions/s12")["authors"] == [{}, {}, {"email": email(3)}]
    draft.call("GET", "/me/result", token=draft.tokens["zz.home@example.org"], expect=401)
    assert len(exported(draft, "assignments")) == 39
    draft.verify(*receipts.values())


def test_a_name_is_erased_whichever_unicode_form_it_was_stored_in(draft):
    draft.post("/submissions", submission(20, authors=[{"name": "Zoe\u0308 Lund"}]))
    assert draft.post("/erasures", {"name": "Zo\u00eb Lund"})["authorships"] == 1


def test_an_erasure_must_name_exactly_one_person_who_is_there(draft):
    for request in ({}, {"email": email(0), "name": "Author Number1"}):
        draft.refused("POST", "/erasures", request, code="invalid")
    for request in ({"email": "nobody@example.org"}, {"name": "Nobody"}):
        draft.refused("POST", "/erasures", request, code="not_found")
