"""A round that an earlier release left with an impossible address, or with a curled apostrophe."""

import pytest

from tests.support.rounds import email, submission
from tests.support.servers import sql

IMPOSSIBLE, CURLED, STRAIGHT = "a@b..org", "o\u2019neill@example.org", "o'neill@example.org"


@pytest.fixture
def old(server, draft):
    """A draft in which the authors of s0 and s1 have such addresses."""
    for number, address in enumerate((IMPOSSIBLE, CURLED)):
        in_round = f"round_id = '{draft.id}'"
        sql(
            server.database_url,
            f"UPDATE people SET email = '{address}' WHERE {in_round} AND email = '{email(number)}'",
        )
        sql(
            server.database_url,
            f"UPDATE submissions SET authors = replace(authors::text, '{email(number)}', "
            f"'{address}')::jsonb WHERE {in_round}",
        )
    return draft


def test_what_the_round_gave_can_be_sent_back_and_it_still_verifies(old):
    old.post("/conflicts", [{"reviewer": one, "submission": "s5"} for one in (IMPOSSIBLE, CURLED)])
    old.post("/assignments", {})
    lists = ("/submissions", "/seats", "/conflicts", "/people", "/assignments")
    before = [old.all(path) for path in lists]
    assert [seat["reviewer"] for seat in before[1][:2]] == [IMPOSSIBLE, CURLED]

    assert old.post("/submissions", before[0])["unchanged"] == 12
    assert old.call("PUT", "/submissions/s1", before[0][1]).json() == before[0][1]
    assert old.post("/conflicts", before[2])["unchanged"] == 2
    old.upload("assignments", old.call("GET", "/exports/assignments").content)
    old.upload("submissions", '[{"pid": "s0", "title": "Paper 0"}]')
    assert [old.all(path) for path in lists] == before
    assert {row["reviewer"] for row in old.all("/assignments", reviewer=CURLED)} == {CURLED}

    old.open().close(force=True)
    assert old.post("/erasures", {"email": IMPOSSIBLE}) == {"addresses": 1, "authorships": 1}
    old.verify()


def test_its_owner_can_be_corrected(old):
    for before, after in ((IMPOSSIBLE, "a@b.org"), (CURLED, STRAIGHT)):
        assert old.get(f"/people/{before}")["email"] == before
        assert old.call("PATCH", f"/people/{before}", {"email": after}).json()["email"] == after
    assert [seat["reviewer"] for seat in old.all("/seats")[:2]] == ["a@b.org", STRAIGHT]
    old.upload("submissions", f"id,title,authors\ns0,Paper 0,{IMPOSSIBLE}")
    assert old.get("/submissions/s0")["reviewer"] == "a@b.org"


def test_its_owner_can_be_joined_with_their_other_self(old):
    old.post("/reviewers", [{"email": STRAIGHT}])
    assert old.post("/aliases", {"email": STRAIGHT, "alias": CURLED})["created"] == 1
    assert old.get("/submissions/s1")["reviewer"] == STRAIGHT


def test_an_address_that_the_round_lacks_is_checked_as_usual(old):
    given = submission(20, authors=[{"email": IMPOSSIBLE}, {"email": "c@b..org"}])
    [fault] = old.refused("POST", "/submissions", given, code="invalid").json()["errors"]
    assert fault["location"].endswith("authors[1].email")
    old.post("/submissions", submission(20, authors=[{"email": "d\u2019arcy@example.org"}]))
    assert old.get("/submissions/s20")["reviewer"] == "d'arcy@example.org"
