"""Faults that users of other conference systems report, one test for each."""

import csv
import io

import pytest

from tests.support.rounds import SETTINGS, Round, email, submission


def pool_when_keen_on(round_, reviewer, *ids):
    """Makes the solver take these pairs if it is allowed to."""
    round_.post("/bids", [{"reviewer": reviewer, "submission": id_, "bid": 100} for id_ in ids])
    round_.post("/assignments", {})
    return {row["submission"] for row in round_.all("/assignments") if row["reviewer"] == reviewer}


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_name_survives_every_encoding_and_the_export(draft, encoding):
    text = "id,title,authors\nMüller,On Müller,Jo Müller <jo@example.org>"
    draft.upload("submissions", text.encode(encoding))
    assert draft.get("/submissions/Müller")["authors"][0]["name"] == "Jo Müller"
    draft.open().close(force=True)
    exported = draft.call("GET", "/exports/decisions").content
    assert exported.startswith(b"\xef\xbb\xbf")
    assert "Müller,On Müller," in exported.decode("utf-8-sig")


def test_an_address_is_one_person_in_any_case_and_spacing(draft):
    draft.post(
        "/submissions", submission(12, authors=[{"email": "Ana@Example.org"}], reviewer=None)
    )
    draft.post("/reviewers", {"email": " ana@example.org"})
    assert pool_when_keen_on(draft, "ana@example.org", "s12", "s1") & {"s12", "s1"} == {"s1"}


def test_aliases_are_one_person(draft):
    home, work = "ana@example.com", "ana@example.net"
    draft.post("/reviewers", [{"email": home}, {"email": work}])
    draft.post("/conflicts", {"reviewer": work, "submission": "s2"})
    token = draft.token("reviewer", work)
    draft.post("/aliases", [{"email": home, "alias": work}, {"email": email(0), "alias": home}])

    assert [seat["submission"] for seat in draft.all("/seats") if seat["reviewer"] == email(0)] == [
        "s0",
        None,
    ]
    assert pool_when_keen_on(draft, email(0), "s0", "s1", "s2") & {"s0", "s1", "s2"} == {"s1"}
    assert draft.all("/aliases") == [{"email": email(0), "alias": alias} for alias in (home, work)]
    draft.post("/open")
    assert len(draft.all("/me/seats", token=token)) == 2
    draft.close(force=True)
    draft.verify()


@pytest.mark.parametrize("barred", [True, False])
def test_a_co_author_elsewhere_is_a_conflict_unless_turned_off(client, barred):
    round_ = Round(client, **({} if barred else {"coauthor_conflicts": False})).with_submissions()
    round_.post("/submissions", submission(12, authors=[{"email": email(0)}, {"email": email(1)}]))
    assert ("s1" not in pool_when_keen_on(round_, email(0), "s1")) == barred


def test_a_shared_domain_is_a_conflict_if_asked_for_but_not_a_public_one(client):
    round_ = Round(client, domain_conflicts=True, public_domains=["example.org"]).with_submissions()
    domains = {"s20": "cs.ox.ac.uk", "s21": "cam.ac.uk", "s22": "yahoo.co.uk"}
    for id_, domain in domains.items():
        round_.post("/submissions", submission(0, id=id_, authors=[{"email": f"b@{domain}"}]))
    round_.post("/reviewers", {"email": "a@maths.ox.ac.uk"})
    round_.post("/aliases", {"email": "a@maths.ox.ac.uk", "alias": "a@yahoo.co.uk"})

    assert pool_when_keen_on(round_, "a@maths.ox.ac.uk", *domains) & set(domains) == {"s21", "s22"}
    round_.post("/open")
    round_.close(force=True)
    round_.verify()
    assert "ox.ac" not in str(round_.bundle())


def test_a_conflict_declared_after_the_assignment_can_be_refilled(draft):
    draft.post("/assignments", {})
    before = draft.all("/assignments")
    draft.post("/conflicts", {key: before[0][key] for key in ("reviewer", "submission")})
    assert draft.all("/assignments") == before[1:]

    added = draft.post("/assignments/refill")["added"]
    assert len(added) == 2
    assert sum(review in before for review in draft.all("/assignments")) == 34
    draft.post("/open")


def test_a_conflict_declared_after_the_ballot_stops_the_review_counting(opened):
    receipts = opened.cast_all()
    review = opened.all("/assignments")[0]
    opened.post("/conflicts", {key: review[key] for key in ("reviewer", "submission")})
    assert opened.get("/progress")["gaps"] == 1

    [added] = opened.post("/assignments/refill")["added"]
    opened.cast(opened.seat_of(added["reviewer"]))
    opened.close()
    board = {
        r["seat"] for r in opened.all("/result/reviews") if r["submission"] == review["submission"]
    }
    assert (len(board), added["seat"] in board, review["seat"] in board) == (3, True, False)
    assert "taken out of your pool" in opened.verify(receipts[review["seat"]])[0]


def test_an_assignment_that_a_greedy_pass_misses_is_found(client):
    round_ = Round(client, lottery_slots=0, reviews_per_submission=1).with_submissions(20)
    conflicts = [{"reviewer": email(i), "submission": f"s{j}"} for i in range(19) for j in range(i)]
    round_.post("/conflicts", conflicts)
    round_.post("/assignments", {})
    chain = [f"s{(i + 1) % 20}" for i in range(20)]
    assert [row["submission"] for row in round_.all("/assignments")] == chain


def test_a_submission_with_too_few_reviewers_is_named_with_the_counts(draft):
    draft.post("/conflicts", [{"reviewer": email(i), "submission": "s0"} for i in range(3, 12)])
    refusal = draft.refused("POST", "/assignments", {}, code="no_valid_assignment")
    assert "s0 needs 3 reviewers, but only 2 of the 12" in refusal.json()["detail"]


def test_when_a_reviewer_drops_out_only_their_reviews_move(opened):
    receipts = opened.cast_all(but=[email(0)])
    before = opened.all("/assignments")
    added = opened.post("/assignments/refill", {"vacate": [1]})["added"]

    assert sorted(r["submission"] for r in added) == sorted(r["submission"] for r in before[:3])
    assert sorted(map(str, opened.all("/assignments"))) == sorted(map(str, before[3:] + added))
    progress = opened.get("/progress")
    assert (progress["delivered"], progress["partial"], progress["missing"]) == (11, 3, 0)
    opened.close()
    assert all(fate.endswith("counted as sent.") for fate in opened.verify(*receipts.values()))


@pytest.mark.parametrize(
    ("given", "instant"),
    [
        ("2027-03-01T17:00:00+05:30", "2027-03-01T11:30:00Z"),
        ("2027-03-01 AoE", "2027-03-02T11:59:59.999999Z"),
        ("2027-03-01 23:59 aoe", "2027-03-02T11:59:00Z"),
        ("2027-03-01+01:00", "2027-03-01T22:59:59.999999Z"),
    ],
)
def test_a_deadline_reads_back_as_the_same_instant(client, given, instant):
    assert Round(client, deadline=given).get()["deadline"] == instant


@pytest.mark.parametrize("given", ["2027-03-01T17:00:00", "2027-03-01"])
def test_a_deadline_with_no_zone_is_refused_for_that(client, given):
    answer = client.call("POST", "/v1/rounds", SETTINGS | {"deadline": given}, expect=422)
    assert "no time zone" in answer.json()["detail"]


def test_a_reviewer_reads_no_log_no_counts_and_no_telling_errors(opened):
    """tests/api/test_secrecy.py sweeps the routes that they can read."""
    seat = opened.seat_of(email(0))
    for path in ("/audit/events", "/progress", "/seats", "/assignments"):
        opened.call("GET", path, token=seat["token"], expect=403)
    outside = {f"s{number}" for number in range(12)} - {entry["id"] for entry in seat["pool"]}
    answers = {
        opened.call("POST", "/seats/1/recusals", {"submission": id_}, token=seat["token"]).text
        for id_ in (*outside, "no such thing")
    }
    assert len(answers) == 1


@pytest.mark.parametrize("role", ["organizer", "auditor"])
def test_an_author_gets_no_wider_token_unless_that_is_allowed_and_logged(draft, role):
    draft.refused("POST", "/tokens", {"role": role, "email": email(3).upper()}, code="author_role")
    draft.token(role, email(3), allow_author=True)
    assert draft.events("tokens.issued")[-1]["author_allowed"]
    draft.open()


def test_a_withdrawn_submission_is_gone_from_pools_counts_and_the_result(opened):
    opened.cast_all()
    opened.post("/submissions/s0/withdraw")
    assert "s0" not in [row["submission"] for row in opened.all("/assignments")]
    assert sum(row["pool_size"] for row in opened.all("/progress")) == 33
    assert "s0" not in opened.close()["selected"]
    assert "s0," not in opened.call("GET", "/exports/hotcrp-decisions").text


@pytest.mark.parametrize("separator", ["comma", "semicolon"])
def test_a_formula_stays_text_in_exports(draft, separator):
    titles = ['=HYPERLINK("x")', "+1", "-1", "@SUM(1)", "a;=1+1", "a,=1+1", "<script>"]
    draft.post("/submissions", [submission(20 + i, title=title) for i, title in enumerate(titles)])
    draft.open().close(force=True)
    text = draft.call("GET", "/exports/decisions", params={"separator": separator}).text

    for delimiter in ",;":  # Whichever the spreadsheet splits on.
        cells = [cell for row in csv.reader(io.StringIO(text), delimiter=delimiter) for cell in row]
        assert not [cell for cell in cells if cell.startswith(("=", "+", "-", "@"))]
    assert "'=HYPERLINK" in text
    assert [row["title"] for row in draft.all("/submissions")[12:]] == titles
