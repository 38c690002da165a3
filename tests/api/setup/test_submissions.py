"""Adding and correcting submissions, with the volunteers and conflicts that go with them."""

from tests.support.rounds import Round, email, faults, submission


def test_submissions_read_back_as_posted(client):
    round_ = Round(client)
    authors = [{"name": "No Address"}, {"email": "ana@example.org", "name": "Ana Müller"}]
    posted = {
        "id": "2027/α 1",
        "title": "'; --",
        "authors": authors,
        "abstract": "a\nb",
        "url": "x",
    }
    round_.post("/submissions", posted)
    round_.post("/submissions", submission(7, id=7))

    first, second = round_.all("/submissions", limit=1)
    assert first == posted | {
        "reviewer": "ana@example.org",
        "withdrawn": False,
        "topics": [],
        "paper": None,
        "submitter": None,
    }
    assert second["id"] == "7"
    assert round_.post("/submissions/2027%2F%CE%B1%201/withdraw")["withdrawn"]


def test_a_batch_goes_in_whole_or_not_at_all(draft):
    batch = [submission(20), submission(21, title=""), submission(22, authors=[{"email": "x"}])]
    response = draft.refused("POST", "/submissions", batch, code="invalid")
    assert list(faults(response)) == ["body[1].title", "body[2].authors[0].email"]
    draft.refused("POST", "/submissions", [submission(20), submission(20)], code="invalid")
    batch = [submission(20), submission(1, title="Another")]
    draft.refused("POST", "/submissions", batch, code="already_exists")
    assert len(draft.all("/submissions")) == 12


def test_sending_the_same_again_changes_nothing(draft):
    requests = [
        ("/submissions", submission(20)),
        ("/reviewers", {"email": "v@example.org"}),
        ("/conflicts", {"reviewer": "V@example.org", "submission": "s1"}),
    ]
    for path, body in requests:
        assert draft.post(path, body)["created"] == 1
        before = draft.checkpoint()
        assert draft.post(path, [body]) == {"created": 0, "updated": 0, "unchanged": 1}
        assert draft.checkpoint() == before


def test_a_draft_round_can_be_corrected(draft):
    draft.post("/reviewers", {"email": "v@example.org"})
    conflicts = [{"reviewer": email(i), "submission": f"s{j}"} for i in (4, 5) for j in (2, 6, 7)]
    draft.post("/conflicts", conflicts)
    assert draft.all("/conflicts", limit=2) == conflicts
    draft.post("/assignments", {})

    draft.call("PUT", "/submissions/s1", submission(1, reviewer=None, title="New"), expect=200)
    draft.call("DELETE", "/submissions/s2", expect=204)
    draft.post("/submissions/s3/withdraw")
    draft.call("DELETE", "/seats/13", expect=204)
    draft.call("DELETE", "/conflicts", params=conflicts[1], expect=204)
    draft.refused("DELETE", "/seats/1", code="not_found")

    assert draft.get("/submissions/s1")["title"] == "New"
    assert len(draft.all("/seats")) == 9
    assert len(draft.all("/conflicts")) == 3
    assert draft.open().opened["submissions"] == 10
    draft.close(force=True)
    draft.verify()


def test_a_deleted_seats_id_is_never_given_out_again(draft):
    draft.post("/reviewers", {"email": "first@example.org"})
    draft.call("DELETE", "/seats/13", expect=204)
    draft.post("/reviewers", {"email": "second@example.org"})
    draft.refused("DELETE", "/seats/13", code="not_found")  # A retry deletes nobody else.
    draft.call("PUT", "/submissions/s0", submission(0, reviewer=email(1)), expect=200)
    assert [seat["id"] for seat in draft.all("/seats")][-2:] == [14, 15]


def test_a_submission_is_taken_back_as_read(draft):
    draft.post("/submissions", submission(12, reviewer=None, authors=[{"name": "No Address"}]))
    draft.post("/submissions/s1/withdraw")
    before, listed = draft.checkpoint(), draft.all("/submissions")
    for read in listed:
        assert draft.call("PUT", f"/submissions/{read['id']}", read, expect=200).json() == read
    assert draft.post("/submissions", listed)["unchanged"] == 13
    assert draft.checkpoint() == before

    draft.refused("PUT", "/submissions/s1", listed[1] | {"withdrawn": False}, code="invalid")
    withdrawn = draft.call("PUT", "/submissions/s2", listed[2] | {"withdrawn": True}, expect=200)
    assert (withdrawn.json()["withdrawn"], len(draft.all("/seats"))) == (True, 10)
