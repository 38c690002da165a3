"""Taking in papers, one at a time and in ZIPs."""

import hashlib
import socket
import struct
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from zipfile import ZIP_BZIP2, ZIP_STORED

import pytest

from app.schemas import limits
from app.simulation.papers import simulated_paper
from tests.support.locks import locked_table
from tests.support.papers import get_paper, pdf, put_paper, stored_files, with_papers, zip_of
from tests.support.pdfs import padded_pdf
from tests.support.rounds import Round, email, submission
from tests.support.servers import HANG_SECONDS


def test_a_paper_of_several_parts_comes_back_whole_and_is_stored_once(server, draft):
    original = padded_pdf(2_500_000, seed=1)
    stored = put_paper(draft, "s0", original)
    served = get_paper(draft, "s0", expect=200).content
    assert stored.pop("warnings") == []
    assert (stored["size"], stored["sha256"]) == (len(served), hashlib.sha256(served).hexdigest())
    assert len(served) > 2 * limits.MEGABYTE
    assert [one["paper"] for one in draft.all("/submissions")[:2]] == [stored, None]

    before = draft.checkpoint()
    put_paper(draft, "s0", original)
    put_paper(draft, "s0", served)
    draft.call("PUT", "/submissions/s0", draft.get("/submissions/s0"), expect=200)
    assert draft.checkpoint() == before
    put_paper(draft, "s1", original)
    draft.upload("submissions", f"id,title,authors\ns1,Another title,{email(1)}")
    draft.call("DELETE", "/submissions/s0/paper", expect=204)
    assert (get_paper(draft, "s1").content, stored_files(server, draft)) == (served, [1, 1])


def test_a_file_goes_when_nothing_has_it_any_more(server, draft):
    with_papers(draft, 4)
    put_paper(draft, "s0", pdf(1))
    assert stored_files(server, draft) == [3, 3]
    draft.call("DELETE", "/submissions/s2", expect=204)
    draft.post("/submissions/s3/withdraw")
    assert stored_files(server, draft) == [2, 2]
    draft.call("DELETE", "", expect=204)
    assert stored_files(server, draft) == [0, 0]


def test_a_bad_file_is_refused_by_name_and_the_old_paper_stays(draft):
    kept = put_paper(draft, "s0", pdf(0))["sha256"]
    for data in (b"", b"<html>Sign in</html>", pdf(1)[:300]):
        options = {"content": data, "params": {"name": "mine.pdf"}}
        refusal = draft.refused("PUT", "/submissions/s0/paper", code="invalid", **options)
        assert refusal.json()["detail"].startswith("mine.pdf can't be used. It ")
    draft.refused("PUT", "/submissions/s99/paper", content=pdf(0), code="not_found")
    assert draft.get("/submissions/s0")["paper"]["sha256"] == kept


def test_the_uploader_is_warned_of_a_name_and_of_anothers_title(draft):
    authors = [{"email": "ana@example.org"}, {"name": "Dr. Dara Novak"}]
    draft.post("/submissions", submission(20, title="Voting under noise", authors=authors))
    draft.post("/aliases", {"email": "ana@example.org", "alias": "as@uni.example"})
    texts = {"Dara Novak, Brno": 1, "Write to as@uni.example": 1, "As Novak (2020) shows": 0}
    texts |= dict.fromkeys(["Dara M. Novaka", "D. Novak", "{ben, as}@uni.example"], 1)
    for text, count in texts.items():
        paper = simulated_paper("Voting under noise", text)
        assert len(put_paper(draft, "s20", paper)["warnings"]) == count
    [warning] = put_paper(draft, "s1", paper)["warnings"]
    assert "the paper of s1 has the title of s20" in warning


def test_an_id_may_end_like_a_papers_path(draft):
    draft.post("/submissions", submission(20, id="s0/paper"))
    put_paper(draft, "s0%2Fpaper", pdf(20))
    assert draft.get("/submissions/s0%2Fpaper")["paper"]["pages"] == 1


@pytest.fixture
def numbered(client):
    round_ = Round(client)
    round_.post("/submissions", [submission(n, id=n) for n in range(1, 9)])
    round_.call("PATCH", "/submissions/6", {"title": "Voting under noise"}, expect=200)
    return round_


def test_a_zip_comes_in_but_for_its_bad_files_and_a_dry_run_says_the_same(server, numbered):
    files = {
        "conf-paper1.pdf": pdf(1),
        "__MACOSX/._conf-paper1.pdf": b"\0",
        "conf-paper1-supplement.pdf": pdf(11),
        "2\\Submission\\any name.pdf": pdf(2),
        "3.pdf": pdf(3)[:300],
        "4.pdf": pdf(4),
        "submission4.pdf": pdf(44),
        "any name - Author Number5.pdf": pdf(5, "By Author Number5, author5@example.org"),
        "main.pdf": simulated_paper("Voting under noise"),
    }
    before = numbered.checkpoint()
    tried = numbered.post("/papers", content=zip_of(files), params={"dry_run": True})
    assert (numbered.checkpoint(), stored_files(server, numbered)) == (before, [0, 0])
    answer = numbered.post("/papers", content=zip_of(files))
    assert answer == tried
    assert [(one["submission"], "doubt" in one) for one in answer["matched"]] == [
        *(("1", False), ("2", False), ("5", True), ("6", True))
    ]
    assert [one["file"] for one in answer["unmatched"]] == [
        *("conf-paper1-supplement.pdf", "3.pdf", "4.pdf", "submission4.pdf")
    ]
    assert (answer["missing"], stored_files(server, numbered)) == (["3", "4", "7", "8"], [4, 4])
    guesses, names = answer["warnings"]
    assert ("main.pdf to 6" in guesses, "in submission 5" in names) == (True, True)

    more = numbered.post("/papers", content=zip_of({"3.pdf": pdf(3), "1.pdf": pdf(10)}))
    assert more["missing"] == ["4", "7", "8"]
    assert more["warnings"] == ["This replaces the papers of: 1."]


def test_a_guess_takes_the_place_of_no_stored_paper_and_of_no_refused_one(numbered):
    put_paper(numbered, "1", pdf(1))
    files = {"1_notes.pdf": pdf(11), "2.pdf": pdf(2)[:300], "2_notes.pdf": pdf(12)}
    answer = numbered.post("/papers", content=zip_of(files))
    assert [one["candidates"] for one in answer["unmatched"]] == [["1"], [], ["2"]]
    assert "cut short" in answer["unmatched"][1]["reason"]


def test_names_can_be_matched_before_any_file_is_sent(numbered):
    answer = numbered.post("/papers/matches", {"files": ["a/2.pdf", ".DS_Store", "main.pdf"]})
    assert answer["matched"] == [{"file": "a/2.pdf", "submission": "2"}]
    assert [one["file"] for one in answer["unmatched"]] == ["main.pdf"]
    options = {"dry_run": True, "name": "main.pdf"}
    answer = numbered.post("/papers", content=simulated_paper("Voting under noise"), params=options)
    assert [one["submission"] for one in answer["matched"]] == ["6"]


def with_first_entry(archive, offset, value):
    """Overwrite a field of the first file in the ZIP's list."""
    at = archive.index(b"PK\1\2") + offset
    return archive[:at] + value + archive[at + len(value) :]


FLAGS, CHECKSUM, SIZE = 8, 16, 24


@pytest.mark.parametrize(
    ("offset", "value", "cause"),
    [
        (FLAGS, b"\1\0", "password"),
        (CHECKSUM, b"\0\0\0\0", "damaged"),
        (SIZE, struct.pack("<I", 100), "damaged"),
        (SIZE, struct.pack("<I", limits.PAPER_BYTES + 1), "larger than 64 MiB"),
    ],
)
def test_a_file_that_cannot_be_unpacked_leaves_the_rest_alone(numbered, offset, value, cause):
    archive = with_first_entry(zip_of({"1.pdf": pdf(1), "2.pdf": pdf(2)}), offset, value)
    answer = numbered.post("/papers", content=archive)
    assert cause in answer["unmatched"][0]["reason"]
    assert answer["matched"] == [{"file": "2.pdf", "submission": "2"}]


def test_a_macs_names_are_read_and_an_unusual_method_is_named(numbered):
    archive = zip_of({"Zoë.pdf": pdf(1)}, ZIP_BZIP2)
    [file] = numbered.post("/papers", content=with_first_entry(archive, FLAGS, b"\0\0"))[
        "unmatched"
    ]
    assert (file["file"], "Deflate" in file["reason"]) == ("Zoë.pdf", True)


def test_what_is_no_usable_zip_is_refused_whole(numbered):
    archive = zip_of({"1.pdf": pdf(1)}, ZIP_STORED)
    for data, code, cause in [
        (archive[:-30], "invalid", "cut short"),
        (pdf(1), "invalid", "one PDF"),
        (b"", "invalid", "no ZIP"),
        (zip_of(dict.fromkeys(map(str, range(20_001)), b""), ZIP_STORED), "too_large", "20,000"),
        (with_first_entry(archive, SIZE, struct.pack("<I", 2**30)), "too_large", "unpacks to"),
    ]:
        assert cause in numbered.refused("POST", "/papers", content=data, code=code).text


@contextmanager
def begun_upload(round_, request, length):
    """Send a request's head, and yield the connection for its body."""
    url = round_.client.base_url
    method, path = request.split()
    with socket.create_connection((url.host, url.port), HANG_SECONDS) as connection:
        head = (
            f"{method} {round_.path}{path} HTTP/1.1\r\nHost: here\r\nContent-Length: {length}\r\n"
            f"Authorization: Bearer {round_.client.token}\r\nExpect: 100-continue\r\n\r\n"
        )
        connection.sendall(head.encode())
        yield connection


@pytest.mark.parametrize(
    ("request_", "limit"),
    [("PUT /submissions/s0/paper", limits.PAPER_BYTES), ("POST /papers", limits.ZIP_BYTES)],
)
def test_an_upload_past_its_limit_is_refused_before_it_is_sent(draft, request_, limit):
    with begun_upload(draft, request_, limit + 1) as connection:
        assert connection.recv(12) == b"HTTP/1.1 413"


def test_an_upload_holds_no_lock_while_it_arrives_and_leaves_nothing_if_it_stops(server, draft):
    with begun_upload(draft, "PUT /submissions/s0/paper", len(pdf(0)) + 1) as connection:
        assert connection.recv(12) == b"HTTP/1.1 100"
        connection.sendall(pdf(0))
        draft.post("/conflicts", {"reviewer": email(1), "submission": "s0"})
    put_paper(draft, "s1", pdf(1))
    assert stored_files(server, draft) == [1, 1]


def test_storing_holds_no_lock_and_a_late_refusal_leaves_nothing(server, draft):
    chair = draft.post("/tokens", {"role": "organizer"})
    archive = zip_of({"s0.pdf": pdf(0), "s1.pdf": pdf(1)})
    with (
        ThreadPoolExecutor() as threads,
        locked_table(server.database_url, "paper_parts") as wait_until_blocked,
    ):
        upload = threads.submit(
            draft.call, "POST", "/papers", content=archive, token=chair["token"]
        )
        wait_until_blocked(1)
        draft.call("DELETE", f"/tokens/{chair['id']}", expect=204)
    assert (upload.result().status_code, stored_files(server, draft)) == (401, [0, 0])


def test_two_uploads_of_one_file_at_once_store_it_once(server, draft):
    with (
        ThreadPoolExecutor() as threads,
        locked_table(server.database_url, "paper_parts") as wait_until_blocked,
    ):
        uploads = [threads.submit(put_paper, draft, id_, pdf(0)) for id_ in ("s0", "s1")]
        wait_until_blocked(2)
    assert len({upload.result()["sha256"] for upload in uploads}) == 1
    assert stored_files(server, draft) == [1, 1]


def test_the_preflight_names_what_reviewers_could_not_read(client):
    def named(start):
        warnings = round_.get("/preflight")["warnings"]
        return [one.rpartition(": ")[2] for one in warnings if one.startswith(start)]

    round_ = Round(client)
    links = ["https://arxiv.org/abs/1", "arxiv.org/abs/2", "https://conf.hotcrp.com/paper/3"]
    round_.post("/submissions", [submission(n, url=url) for n, url in enumerate(links)])
    round_.post("/submissions", [submission(3, abstract="We vote."), submission(4), submission(5)])
    round_.post("/submissions/s5/withdraw")
    assert (named("Reviewers will have nothing"), named("Other sub")) == (["s1, s4."], [])
    assert named("These links") == ["s1.", "s2."]
    put_paper(round_, "s4", pdf(4))
    assert (named("Reviewers will have nothing"), named("Other sub")) == (["s1."], ["s3."])


def test_a_required_paper_blocks_the_opening(client):
    round_ = with_papers(Round(client, papers="required").with_submissions(13))
    round_.post("/assignments", {})
    assert round_.get("/progress")["without_a_paper"] == 1
    [blocker] = round_.refused("POST", "/open", code="blocked").json()["errors"]
    assert (blocker["code"], "none: s12." in blocker["message"]) == ("paper_missing", True)
    round_.post("/submissions/s12/withdraw")
    round_.open()
