"""Who gets a paper, how it is served, and what a change to one leaves in the log."""

from io import BytesIO
from zipfile import ZipFile

import pytest

from app.audit.errors import Mismatch
from tests.audit import second_verifier
from tests.support.papers import get_paper, pdf, put_paper, stored_files, with_papers
from tests.support.pdfs import revealing_pdf
from tests.support.rounds import Round, check, email, submission


@pytest.fixture
def opened(draft):
    return with_papers(draft).open()


def readers_of(round_, id_):
    answers = {who: get_paper(round_, id_, token=token) for who, token in round_.tokens.items()}
    unknown = get_paper(round_, "s99", token=round_.tokens[email(0)], expect=404).text
    assert {answer.text for answer in answers.values() if answer.is_error} <= {unknown}
    return {who for who, answer in answers.items() if answer.is_success}


def board_of(round_, id_):
    return [row["reviewer"] for row in round_.all("/assignments", submission=id_)]


def test_before_the_opening_only_its_authors_read_it(client):
    round_ = Round(client, bidding_until="2090-01-01Z").with_submissions()
    authors = [{"email": email(0)}, {"email": "co@example.org"}]
    named = submission(0, authors=authors, reviewer=email(1))
    round_.call("PUT", "/submissions/s0", named, expect=200)
    with_papers(round_).post("/assignments", {})
    assert readers_of(round_, "s0") == {email(0), "co@example.org"}
    assert "sha256" not in str(round_.all("/me/bids", token=round_.tokens[email(5)]))
    round_.refused("GET", "/me/papers", token=round_.tokens[email(5)], code="wrong_state")


def test_only_those_who_review_it_now_read_it(opened):
    recused, replaced, stays = board_of(opened, "s0")
    assert readers_of(opened, "s0") == {email(0), recused, replaced, stays}
    seat = opened.seat_of(recused)
    opened.post(f"/seats/{seat['id']}/recusals", {"submission": "s0"}, token=seat["token"])
    opened.post(f"/seats/{opened.seat_of(replaced)['id']}/handover", {"email": "new@example.org"})
    opened.tokens["new@example.org"] = opened.token("reviewer", "new@example.org")
    assert readers_of(opened, "s0") == {email(0), stays, "new@example.org"}
    opened.post("/submissions/s0/withdraw")
    assert readers_of(opened, "s0") == {email(0)}


def test_it_is_served_clean_inert_and_under_a_name_that_tells_nothing(opened):
    original = revealing_pdf("Anonymous", author="Ana Silva")
    stored = put_paper(opened, "s0", original, params={"name": "silva.pdf"})
    token = opened.tokens[board_of(opened, "s0")[0]]
    answer = get_paper(opened, "s0", token=token, expect=200)
    assert (b"Ana Silva" in original, b"Ana Silva" in answer.content) == (True, False)
    assert dict(answer.headers).items() >= {
        "content-type": "application/pdf",
        "content-length": str(stored["size"]),
        "content-disposition": f'attachment; filename="peerbts-{stored["sha256"][:8]}.pdf"',
        "content-security-policy": "sandbox; default-src 'none'",
        "x-content-type-options": "nosniff",
        "etag": f'"{stored["sha256"]}"',
    }.items()  # fmt: skip

    known = {"If-None-Match": f"W/{answer.headers['etag']}"}
    assert get_paper(opened, "s0", token=token, headers=known, expect=304).content == b""
    stranger = next(one for one in opened.tokens if one not in (*board_of(opened, "s0"), email(0)))
    get_paper(opened, "s0", token=opened.tokens[stranger], headers=known, expect=404)


def test_a_reviewer_downloads_all_of_theirs_at_once(opened):
    seat = opened.seat_of(email(0))
    first, *others = sorted((entry["id"] for entry in seat["pool"]), key=lambda id_: id_[1:])
    opened.call("DELETE", f"/submissions/{first}/paper", expect=204)
    opened.call("PATCH", f"/submissions/{others[0]}", {"title": "A/../b: c?"}, expect=200)
    answer = opened.call("GET", "/me/papers", token=seat["token"], expect=200)
    with ZipFile(BytesIO(answer.content)) as archive:
        assert archive.namelist() == ["1 A b c.pdf", f"2 Paper {others[1][1:]}.pdf"]
        files = list(map(archive.read, archive.namelist()))
    assert files == [get_paper(opened, id_).content for id_ in others]


def test_papers_from_before_the_opening_need_no_new_version_of_the_format(opened):
    opened.close(force=True)
    assert opened.bundle()["version"] == 1


def test_a_change_after_the_opening_is_a_correction_with_its_hash(opened):
    receipts = opened.cast_all()
    stored = put_paper(opened, "s0", pdf(20))
    put_paper(opened, "s0", pdf(20))
    opened.call("DELETE", "/submissions/s1/paper", expect=204)
    reviewer = opened.seat_of(board_of(opened, "s0")[0])
    [entry] = [one for one in reviewer["pool"] if one["id"] == "s0"]
    assert (entry["paper"]["sha256"], bool(entry["corrected_at"])) == (stored["sha256"], True)
    logged = [(one["submission"], one["paper"]) for one in opened.events("submission.corrected")]
    assert logged == [("s0", stored["sha256"]), ("s1", None)]

    opened.close()
    seen = opened.get("/interventions", token=reviewer["token"])
    assert seen["counts"] == {"submission.corrected": 2}
    assert "s0" in [one["submission"] for one in seen["mine"]]
    assert all(fate.endswith("counted as sent.") for fate in opened.verify(*receipts.values()))
    bundle = opened.bundle()
    assert (bundle["version"], opened.bundle("public")["version"]) == (3, 2)
    assert second_verifier.verify(bundle)["boards"]
    with pytest.raises(Mismatch, match="should be 3"):
        check(bundle | {"version": 2})


def test_a_closed_rounds_papers_can_be_removed_and_it_still_verifies(server, opened):
    opened.refused("DELETE", "/papers", code="wrong_state")
    opened.close(force=True)
    opened.post("/erasures", {"email": email(0)})
    get_paper(opened, "s0", expect=200)
    for _ in range(2):
        opened.call("DELETE", "/papers", expect=204)
    assert (stored_files(server, opened), len(opened.events("papers.removed"))) == ([0, 0], 1)
    assert {one["paper"] for one in opened.all("/submissions")} == {None}
    opened.verify()
    assert second_verifier.verify(opened.bundle())["boards"]
