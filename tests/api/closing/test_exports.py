"""Reading a round out, as exported files or through the event feed."""

import csv
import io
import json
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.support.exports import exported
from tests.support.locks import locked_table
from tests.support.rounds import Round, submission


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


def test_decisions_export_in_the_formats_of_hotcrp_and_openreview(closed):
    def expected(template, accept, reject):
        words = [accept if f"s{n}" in closed.result["selected"] else reject for n in range(12)]
        return "".join(template.format(n, word) for n, word in enumerate(words)).encode()

    hotcrp = closed.call("GET", "/exports/hotcrp-decisions?accept=Accepted (talk)").content
    rows = expected("s{},decision,{}\r\n", "Accepted (talk)", "Rejected")
    assert hotcrp == b"paper,action,decision\r\n" + rows
    openreview = closed.call("GET", "/exports/openreview-decisions").content
    assert openreview == expected("s{},{}\r\n", "Accept (Poster)", "Reject")


def test_an_upload_warns_when_ids_are_not_paper_numbers(client, closed):
    numbered = Round(client)
    numbered.post("/submissions", [submission(number, id=number) for number in range(1, 13)])
    numbered.open().close(force=True)
    for path in ("/exports/openreview-decisions", "/exports/hotcrp-decisions"):
        assert "12 of the round's ids" in closed.call("GET", path).headers["X-Warning"]
        assert "X-Warning" not in numbered.call("GET", path).headers


def test_there_are_no_decisions_to_export_before_the_close(opened):
    opened.refused("GET", "/exports/decisions", code="wrong_state")


def test_exports_leave_ordinary_signs_and_uploaded_ids_alone(draft):
    draft.post("/submissions", submission(12, id="-Hx9aB", title="On {0,-1,+1} matrices"))
    draft.open().close(force=True)
    assert exported(draft, "decisions")[-1]["title"] == "On {0,-1,+1} matrices"
    assert draft.call("GET", "/exports/openreview-decisions").text.endswith("\n-Hx9aB,Reject\r\n")


@pytest.mark.parametrize("separator", ["comma", "semicolon"])
def test_a_formula_stays_text_in_exports(draft, separator):
    titles = ['=HYPERLINK("x")', "+1", "-1", "@SUM(1)", "a;=1+1", "a,=1+1", "<script>"]
    titles += ["a\n=1+1", "a\r\n-1"]
    draft.post("/submissions", [submission(20 + i, title=title) for i, title in enumerate(titles)])
    draft.open().close(force=True)
    text = draft.call("GET", "/exports/decisions", params={"separator": separator}).text

    for delimiter in ",;":  # Whichever the spreadsheet splits on.
        cells = [cell for row in csv.reader(io.StringIO(text), delimiter=delimiter) for cell in row]
        assert not [cell for cell in cells if cell.startswith(("=", "+", "-", "@"))]
    assert "'=HYPERLINK" in text
    assert [row["title"] for row in draft.all("/submissions")[12:]] == titles


@pytest.mark.parametrize("separator", ["comma", "semicolon"])
def test_guarded_ids_import_again_as_they_were(draft, separator):
    ids = ["=1", "'=1", "a,=1", "a; @b", "\uff1d1", "['+','=']"]
    draft.post("/submissions", [submission(20 + i, id=id_) for i, id_ in enumerate(ids)])
    draft.post("/assignments", {})
    before = draft.all("/assignments")
    file = draft.call("GET", "/exports/assignments", params={"separator": separator}).content
    draft.post("/assignments", {})
    draft.upload("assignments", file)
    assert draft.all("/assignments") == before


def test_the_event_feed_skips_nothing_while_others_write(server, opened):
    seats, seen = opened.seats(), []

    def follow():
        after = {"after": seen[-1]} if seen else {}
        seen.extend(event["index"] for event in opened.all("/audit/events", **after))

    with ThreadPoolExecutor(8) as threads:
        with locked_table(server.database_url) as wait_until_blocked:
            writes = [threads.submit(opened.cast, seat) for seat in seats * 5]
            writes += [threads.submit(opened.token, "auditor") for _ in range(10)]
            wait_until_blocked()
            follow()  # At least this reading falls in the middle of a write.
        while not all(write.done() for write in writes):
            follow()
    follow()
    assert seen == list(range(len(opened.events())))
    assert len(seen) > 70
