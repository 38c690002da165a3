"""Exports, the event feed, discretionary acceptances and erasure."""

import csv
import io
import json
from concurrent.futures import ThreadPoolExecutor

import pytest

from app.audit.verdict import verdict
from tests.support.rounds import Round, check, email, submission


@pytest.fixture
def closed(opened):
    opened.cast_all()
    opened.result = opened.close()
    opened.loser = next(
        f"s{n}" for n in range(11, 0, -1) if f"s{n}" not in opened.result["selected"]
    )
    return opened


def exported(round_, kind, **params):
    text = round_.call("GET", f"/exports/{kind}", params=params, expect=200).content
    delimiter = ";" if params.get("separator") == "semicolon" else ","
    return list(csv.DictReader(io.StringIO(text.decode("utf-8-sig")), delimiter=delimiter))


def test_exports_agree_with_the_api(closed):
    accepted = [row["id"] for row in exported(closed, "decisions") if row["decision"] == "accept"]
    assert sorted(accepted) == closed.result["selected"]
    assert {row["status"] for row in exported(closed, "progress")} == {"delivered"}

    stakes = [review["stake"] for review in closed.all("/result/reviews")]
    assert [float(row["stake"]) for row in exported(closed, "scores")] == stakes
    european = exported(closed, "scores", separator="semicolon")
    assert [row["stake"] for row in european] == [repr(stake).replace(".", ",") for stake in stakes]

    for row, event in zip(exported(closed, "log"), closed.events(), strict=True):
        assert row["type"] == event["type"]
        assert json.loads(row["details"]).items() <= event.items()


def test_an_exported_assignment_of_many_pages_imports_again(client):
    round_ = Round(client, reviews_per_submission=11).with_submissions(500)
    round_.post("/assignments", {})
    before, data = round_.all("/assignments"), round_.call("GET", "/exports/assignments").content
    round_.post("/assignments", {})
    assert round_.upload("assignments", data)["rows"] == 5500
    assert round_.all("/assignments") == before


def test_decisions_as_the_other_systems_take_them(closed):
    def expected(template, accept, reject):
        words = [accept if f"s{n}" in closed.result["selected"] else reject for n in range(12)]
        return "".join(template.format(n, word) for n, word in enumerate(words)).encode()

    hotcrp = closed.call("GET", "/exports/hotcrp-decisions?accept=Accepted (talk)").content
    rows = expected("s{},decision,{}\r\n", "Accepted (talk)", "Rejected")
    assert hotcrp == b"paper,action,decision\r\n" + rows
    openreview = closed.call("GET", "/exports/openreview-decisions").content
    assert openreview == expected("s{},{}\r\n", "Accept", "Reject")


def test_there_are_no_decisions_to_export_before_the_close(opened):
    opened.refused("GET", "/exports/decisions", code="wrong_state")


def test_the_event_feed_skips_nothing_while_others_write(opened):
    seats, seen = opened.seats(), []

    def follow():
        after = {"after": seen[-1]} if seen else {}
        seen.extend(event["index"] for event in opened.all("/audit/events", **after))

    with ThreadPoolExecutor(8) as threads:
        writes = [threads.submit(opened.cast, seat) for seat in seats * 5]
        writes += [threads.submit(opened.token, "auditor") for _ in range(10)]
        while not all(write.done() for write in writes):
            follow()
    follow()
    assert seen == list(range(len(opened.events())))
    assert len(seen) > 70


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


def test_exports_leave_ordinary_signs_and_uploaded_ids_alone(draft):
    draft.post("/submissions", submission(12, id="-Hx9aB", title="On {0,-1,+1} matrices"))
    draft.open().close(force=True)
    assert exported(draft, "decisions")[-1]["title"] == "On {0,-1,+1} matrices"
    assert draft.call("GET", "/exports/openreview-decisions").text.endswith("\n-Hx9aB,Reject\r\n")
