"""Correcting a submission's text, or a person's name or address."""

import pytest

from tests.support.rounds import Round, email, submission

NEW = "new@example.org"


def patch(round_, path, change):
    return round_.call("PATCH", path, change, expect=200).json()


def test_a_mended_link_reaches_its_reviewers_marked_and_their_ballots_stand(opened):
    receipts = opened.cast_all()
    assert patch(opened, "/submissions/s1", {"url": "https://example.org/1"})["title"] == "Paper 1"
    before = opened.checkpoint()
    patch(opened, "/submissions/s1", {"url": "https://example.org/1"})
    assert opened.checkpoint() == before

    entries = [entry for seat in opened.seats() for entry in seat["pool"]]
    marked = [(entry["id"], entry["url"]) for entry in entries if entry["corrected_at"]]
    assert marked == [("s1", "https://example.org/1")] * 3
    opened.close()
    patch(opened, "/submissions/s1", {"title": "Mended"})
    assert all(fate.endswith("counted as sent.") for fate in opened.verify(*receipts.values()))
    assert [opened.bundle(kind)["version"] for kind in ("auditor", "public")] == [2, 2]


@pytest.mark.parametrize("change", [{"title": None}, {"title": " "}, {"authors": []}])
def test_only_the_text_can_be_corrected_and_a_title_must_stay(opened, change):
    opened.refused("PATCH", "/submissions/s1", change, code="invalid")


@pytest.mark.parametrize("state", ["draft", "open", "closed"])
def test_a_new_address_keeps_all_that_is_theirs_but_the_tokens(draft, state):
    draft.post("/conflicts", {"reviewer": email(0), "submission": "s5"})
    old_token = draft.token("reviewer", email(0))
    if state != "draft":
        draft.open().cast_all()
    if state == "closed":
        draft.close()

    person = patch(draft, f"/people/{email(0).upper()}", {"email": NEW, "name": "Ana"})
    assert person == {"email": NEW, "name": "Ana", "seats": [1]}
    assert draft.all("/people", q="ANA") == [person]
    assert draft.get("/submissions/s0")["authors"] == [{"email": NEW, "name": "Ana"}]
    assert draft.all("/conflicts") == [{"reviewer": NEW, "submission": "s5"}]
    draft.call("GET", "", token=old_token, expect=401)
    draft.refused("POST", "/tokens", {"role": "reviewer", "email": email(0)}, code="invalid")

    if state == "draft":
        draft.open().cast_all()
    assert draft.all("/me/seats", token=draft.token("reviewer", NEW))[0]["ballot"]
    draft.close()
    draft.verify()


def test_a_new_name_revokes_nothing(opened):
    token = opened.tokens[email(0)]
    patch(opened, f"/people/{email(0)}", {"name": "Ana"})
    opened.call("GET", "/me/seats", token=token, expect=200)


def test_another_persons_address_is_refused_and_ones_own_alias_is_not(draft):
    draft.post("/aliases", {"email": email(0), "alias": NEW})
    taken = draft.refused("PATCH", f"/people/{email(1)}", {"email": NEW}, code="already_exists")
    assert "add an alias" in taken.json()["hint"]
    draft.refused("PATCH", "/people/nobody@example.org", {"name": "N"}, code="not_found")
    assert patch(draft, f"/people/{email(0)}", {"email": NEW})["seats"] == [1]
    assert draft.all("/aliases") == [{"email": NEW, "alias": email(0)}]


def test_an_alias_that_becomes_the_address_keeps_the_old_ones_institution(client):
    round_ = Round(client, domain_conflicts=True)
    authors = ([{"email": f"a{n}@u{n // 2}.example"}] for n in range(12))
    round_.post("/submissions", [submission(n, authors=one) for n, one in enumerate(authors)])
    round_.post("/aliases", {"email": "a0@u0.example", "alias": "ana@gmail.com"})
    round_.post("/bids", {"reviewer": "a0@u0.example", "submission": "s1", "bid": "yes"})
    patch(round_, "/people/a0@u0.example", {"email": "ana@gmail.com"})
    round_.open()
    assert "s1" not in [entry["id"] for entry in round_.seat_of("ana@gmail.com")["pool"]]
    patch(round_, "/people/ana@gmail.com", {"email": "a0@u0.example"})
    round_.close(force=True)
    round_.verify()


FILES = {
    "submissions": "id,title,authors,reviewer\n"
    f"s0,Paper 0,Author Number0 <{email(0)}>,{email(0)}\n",
    "reviewers": f"email\n{email(0)}\n",
    "conflicts": f"reviewer,submission\n{email(0)},s5\n",
    "bids": f"reviewer,submission,bid\n{email(0)},s6,yes\n",
}


def test_files_that_still_hold_a_corrected_address_change_nothing(draft):
    def everything():
        return [draft.all(path) for path in ("/people", "/submissions", "/conflicts", "/bids")]

    for kind, text in FILES.items():
        draft.upload(kind, text)
    patch(draft, f"/people/{email(0)}", {"email": "first@example.org", "name": "Ana"})
    patch(draft, "/people/first@example.org", {"email": NEW})
    before = everything()
    answers = [draft.upload(kind, text) for kind, text in FILES.items()]
    assert draft.post("/submissions", submission(0))["unchanged"] == 1
    assert everything() == before
    assert all(f"{email(0)} as {NEW}" in " ".join(one["warnings"]) for one in answers[:2])


def test_a_corrected_address_is_free_for_its_real_owner(draft):
    patch(draft, f"/people/{email(0)}", {"email": NEW})
    patch(draft, f"/people/{email(1)}", {"email": email(0)})
    patch(draft, f"/people/{email(2)}", {"email": "other@example.org"})
    draft.post("/aliases", {"email": email(3), "alias": email(2)})
    draft.post("/conflicts", [{"reviewer": email(n), "submission": "s9"} for n in (0, 2)])
    assert [one["reviewer"] for one in draft.all("/conflicts")] == [email(0), email(3)]
    assert len(draft.all("/people")) == 12
    patch(draft.open(), f"/people/{email(4)}", {"email": "fourth@example.org"})
    assert draft.post("/seats/6/handover", {"email": email(4)})["reviewer"] == email(4)


def test_a_corrected_address_follows_a_merge_and_goes_with_an_erasure_or_the_round(server, draft):
    def remembered():
        query = "SELECT email FROM former_addresses WHERE round_id = $1"
        return [row["email"] for row in server.sql(query, draft.id)]

    patch(draft, f"/people/{email(0)}", {"email": NEW})
    patch(draft, f"/people/{email(2)}", {"email": "other@example.org"})
    draft.post("/aliases", {"email": email(1), "alias": NEW})
    draft.post("/conflicts", {"reviewer": email(0), "submission": "s9"})
    assert draft.all("/conflicts")[0]["reviewer"] == email(1)
    refusal = draft.refused("POST", "/erasures", {"email": email(0)}, code="not_found")
    assert f"corrected to {email(1)}" in refusal.json()["detail"]
    draft.post("/erasures", {"email": email(1)})
    assert remembered() == [email(2)]
    draft.call("DELETE", "", expect=204)
    assert remembered() == []


def test_an_address_at_an_authors_institution_is_refused_until_the_review_is_struck(client):
    round_ = Round(client, domain_conflicts=True)
    authors = ([{"email": f"a@u{number}.example"}] for number in range(12))
    round_.post("/submissions", [submission(n, authors=one) for n, one in enumerate(authors)])
    round_.open()
    reviewed = round_.seat_of("a@u0.example")["pool"][0]["id"]
    change = {"email": f"b@cs.u{reviewed[1:]}.example"}

    refusal = round_.refused("PATCH", "/people/a@u0.example", change, code="brings_conflict")
    assert f"on {reviewed}" in refusal.json()["detail"]
    barred = [("a@u0.example", reviewed), (f"a@u{reviewed[1:]}.example", "s0")]
    round_.post("/conflicts", [{"reviewer": who, "submission": what} for who, what in barred])
    patch(round_, "/people/a@u0.example", change)
    round_.post("/assignments/refill", {})
    round_.close(force=True)
    round_.verify()


def test_equivalent_domains_are_one_institution(client):
    lists = [["a.example", "cs.b.example"], ["b.example", "c.example"]]
    round_ = Round(client, domain_conflicts=True, equivalent_domains=lists)
    authors = ([{"email": f"x@{name}.example"}] for name in "abcdefghijkl")
    round_.post("/submissions", [submission(n, authors=one) for n, one in enumerate(authors)])
    for seed in range(10):
        round_.post("/assignments", {"seed": seed})
        pairs = {(row["seat"], row["submission"]) for row in round_.all("/assignments")}
        assert not pairs & {(seat, f"s{number}") for seat in (1, 2, 3) for number in range(3)}
