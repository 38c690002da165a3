"""Importing submissions, reviewers, conflicts, bids and assignments from files."""

import json

import pytest

from tests.formats.reading import KINDS, sample
from tests.shared_files import shared_path
from tests.support.rounds import Round, email


@pytest.fixture
def empty(client):
    return Round(client, slots=1, lottery_slots=0, reviews_per_submission=1)


def bring(round_, *names):
    """Import the sample files in order, and return the answer to the last."""
    return [round_.upload(KINDS[name], sample(name)) for name in names][-1]


def state(round_):
    lists = ("/submissions", "/seats", "/conflicts", "/bids", "/aliases", "/audit/events")
    return [round_.all(path) for path in lists]


@pytest.mark.parametrize(
    "names",
    [
        ["own-submissions.csv", "own-reviewers.csv", "own-conflicts.csv", "own-bids.csv"],
        [
            "hotcrp-authors.csv",
            "hotcrp-pcconflicts.csv",
            "hotcrp-allprefs.csv",
            "hotcrp-papers.json",
        ],
        [
            "cmt-papers.csv",
            "own-submissions.csv",
            "openreview-scores.csv",
            "openreview-constraints.csv",
        ],
        [f"easychair-{part}.csv" for part in ("submission", "author", "committee", "bidding")],
        [
            "easychair-submission.csv",
            "easychair-author-list.csv",
            *(f"easychair-assignment-{part}.csv" for part in ("reviewer", "bid", "conflict")),
        ],
        [f"softconf-{part}.csv" for part in ("submissions", "profiles", "bids")],
        ["pretalx-sessions.csv", "pretalx-speakers.csv", "openreview-notes-2.json"],
    ],
    ids=lambda names: names[-1],
)
def test_a_dry_run_predicts_an_import_and_a_repeat_changes_nothing(empty, names):
    for name in names:
        before = state(empty)
        rehearsal = empty.upload(KINDS[name], sample(name), dry_run=True)
        assert state(empty) == before

        assert bring(empty, name) == rehearsal | {"dry_run": False}
        after = state(empty)
        assert after != before

        repeat = bring(empty, name)["changes"].values()
        assert {change["created"] + change["updated"] for change in repeat} == {0}
        assert state(empty) == after


def test_every_bad_row_is_reported_with_its_line_and_nothing_is_kept(draft):
    files = {
        "submissions": (
            'id,title,authors\n20,"Two\nlines",a@example.org\n21,,b@example.org\n\n'
            "22,T,not-an-address\n20,Other,a@example.org\n23,A, B,c@example.org\n24,T\n",
            [4, 6, 7, 8, 9],
        ),
        "bids": (
            f"reviewer,submission,bid\n{email(0)},s1,yes\n{email(0)},s2,perhaps\n"
            f"typo@example.org,s1,1\n{email(0)},s99,1\n{email(0)},s1,no\n",
            [3, 4, 5, 6],
        ),
        "reviewers": ('[\n{"email": "a@example.org"},\n{"email": "b"},\n\n7\n]', [3, 5]),
    }
    for kind, (text, lines) in files.items():
        refusal = draft.refused("POST", f"/imports/{kind}", content=text, code="invalid")
        assert [fault["line"] for fault in refusal.json()["errors"]] == lines
    assert (len(draft.all("/submissions")), draft.all("/bids")) == (12, [])


def test_easychairs_files_build_on_each_other(empty):
    for name, advice in (("author", "submission.csv first"), ("bidding", "committee.csv")):
        data, kind = sample(f"easychair-{name}.csv"), KINDS[f"easychair-{name}.csv"]
        assert (
            advice in empty.refused("POST", f"/imports/{kind}", content=data, code="invalid").text
        )

    assert "author.csv next" in bring(empty, "easychair-submission.csv")["warnings"][0]
    bring(empty, "easychair-author.csv", "easychair-submission.csv")
    bring(empty, "easychair-committee.csv", "easychair-bidding.csv")

    first, _, deleted = empty.all("/submissions")
    assert (first["reviewer"], first["abstract"]) == (
        "ana@example.org",
        "First line.\nSecond line.",
    )
    assert first["authors"][2] == {"name": "Zoë Noaddress"}
    assert deleted["withdrawn"]
    assert empty.all("/conflicts") == [{"reviewer": "pc1@example.org", "submission": "1"}]
    assert {"reviewer": "pc2@example.org", "submission": "1", "bid": 1} in empty.all(
        "/bids", limit=1
    )


@pytest.mark.parametrize(
    ("names", "conflicts", "bids"),
    [
        (
            [
                "own-submissions.csv",
                *(f"easychair-assignment-{part}.csv" for part in ("reviewer", "bid", "conflict")),
            ],
            [("pc1", "1"), ("pc2", "3")],
            [("pc1", "2", 2), ("pc2", "1", 1)],
        ),
        (
            [f"softconf-{part}.csv" for part in ("submissions", "profiles", "bids")],
            [("pc1", "1")],
            [("pc1", "2", -1), ("pc2", "1", 2)],
        ),
    ],
    ids=["EasyChair", "Softconf"],
)
def test_numbers_and_user_names_stand_for_reviewers(empty, names, conflicts, bids):
    def listed(path):
        return [(who[:3], *rest) for who, *rest in map(dict.values, empty.all(path))]

    bring(empty, *names)
    assert (listed("/conflicts"), listed("/bids")) == (conflicts, bids)


def test_pretalxs_speakers_give_addresses_and_keep_the_order_of_the_session(empty):
    bring(empty, "pretalx-sessions.csv", "pretalx-speakers.csv", "pretalx-sessions.csv")
    authors = empty.get("/submissions/AAA111")["authors"]
    assert [author["email"] for author in authors] == ["ana@example.org", "ben@example.org"]


def test_speakers_may_come_in_parts_and_with_a_draft_among_their_sessions(empty):
    bring(empty, "pretalx-sessions.csv")
    empty.upload("submissions", "Name,Email,Proposal IDs\nBen Okafor,ben@example.org,AAA111")
    rest = 'Name,Email,Proposal IDs\nAna Müller,ana@example.org,"AAA111, CCC333"'
    assert "left out: CCC333" in empty.upload("submissions", rest)["warnings"][0]
    assert [one["email"][:3] for one in empty.get("/submissions/AAA111")["authors"]] == [
        "ana",
        "ben",
    ]


def test_reviewers_topics_and_a_seat_that_outlives_its_account(empty):
    bring(empty, "easychair-committee.csv")
    empty.upload("reviewers", "member #,member name,topic\n8,José,Voting\n8,José,Cafés")
    assert [seat["topics"] for seat in empty.all("/seats")] == [[], ["Voting", "Cafés"]]
    answer = empty.upload("reviewers", "email,disabled\npc1@example.org,yes")
    assert answer["warnings"][-1].endswith("unless you remove them: pc1@example.org.")


def test_an_unknown_person_or_submission_is_cited_by_cell(draft):
    data = f"bid,submission,reviewer\nyes,s99,{email(0)}\nyes,s1,typo@example.org"
    errors = draft.refused("POST", "/imports/bids", content=data, code="invalid").json()["errors"]
    assert [fault["cell"] for fault in errors] == ["B2", "C3"]


def test_a_later_file_keeps_the_fields_that_it_leaves_out(empty):
    bring(empty, "own-submissions.csv", "hotcrp-authors.csv")
    first, second, third = empty.all("/submissions")
    assert (first["url"], first["authors"][0]["name"]) == (
        "https://example.org/1.pdf",
        "Ana Müller",
    )
    assert (second["reviewer"], third["reviewer"]) == ("chen@example.org", None)


def test_a_conflict_may_come_before_its_reviewer_and_a_forced_pair_is_assigned(empty):
    bring(empty, "hotcrp-authors.csv")
    assert "pc1@example.org" in bring(empty, "openreview-constraints.csv")["warnings"][-1]
    bring(empty, "own-reviewers.csv")
    for seed in range(8):
        empty.post("/assignments", {"seed": seed})
        pairs = {(row["reviewer"], row["submission"]) for row in empty.all("/assignments")}
        assert ("pc2@example.org", "2") in pairs
        assert ("pc1@example.org", "1") not in pairs


def test_an_assignment_from_hotcrp_is_validated(empty):
    empty.upload("submissions", "id,title,authors,reviewer\n1,A,,none\n2,B,,none\n3,C,,none")
    bring(empty, "own-reviewers.csv", "hotcrp-assignments.csv")
    assert [row["submission"] for row in empty.all("/assignments")] == ["2", "3", "1"]

    empty.post("/conflicts", {"reviewer": "pc1@example.org", "submission": 3})
    data = sample("hotcrp-assignments.csv")
    [fault] = empty.refused("POST", "/imports/assignments", content=data, code="invalid").json()[
        "errors"
    ]
    assert (fault["line"], "declared conflict" in fault["message"]) == (7, True)


def test_only_conflicts_can_be_imported_into_an_open_round(opened):
    review = opened.all("/assignments")[0]
    opened.upload("conflicts", f"reviewer,submission\n{review['reviewer']},{review['submission']}")
    assert review not in opened.all("/assignments")
    opened.refused("POST", "/imports/reviewers", content="email\na@example.org", code="wrong_state")


def test_the_iclr_2018_submissions_can_be_imported(client):
    data = shared_path("data/iclr2018/submissions.csv").read_bytes()
    assert Round(client).upload("submissions", data)["changes"]["submissions"]["created"] == 911


def test_the_reference_forms_give_their_results(client):
    cases = shared_path("inputs/forms/cases.json")
    for case in json.loads(cases.read_text()):
        round_, [sent], expected = Round(client), case["send"], case["expect"]
        data, options = cases.with_name(sent["file"]).read_bytes(), sent.get("options", {})
        if "refused" in expected:
            refusal = round_.refused("POST", "/imports/submissions", content=data, code="invalid")
            assert [fault["cell"] for fault in refusal.json()["errors"]] == expected["refused"]
        else:
            round_.upload("submissions", data, **options)
        found = {
            row["id"]: [one.get("email") or one["name"] for one in row["authors"]]
            for row in round_.all("/submissions")
        }
        assert found == expected.get("authors", {}), case["case"]


def test_the_aamas_2015_bids_reach_their_optimum(client):
    round_ = Round(client)
    exempt = [{"id": n, "title": "T", "authors": [], "reviewer": None} for n in range(1, 614)]
    round_.post("/submissions", exempt)
    round_.post("/reviewers", [{"email": f"pc{n:03}@example.org"} for n in range(1, 202)])
    for kind in ("bids", "conflicts"):
        round_.upload(kind, shared_path(f"data/aamas2015/{kind}.csv").read_bytes())

    summary = round_.post("/assignments", {})
    assert (summary["bids"]["score"], summary["pool_sizes"]) == (2439, {"9": 171, "10": 30})
    bids = {(row["reviewer"], row["submission"]): row["bid"] for row in round_.all("/bids")}
    pairs = [(row["reviewer"], row["submission"]) for row in round_.all("/assignments")]
    assert sum(bids.get(pair, 0) for pair in pairs) == 2439
    assert round_.post("/assignments", {"use_bids": False})["bids"]["score"] < 500


def test_a_forced_pair_survives_scores_and_aliases_and_warns_if_unassigned(draft):
    draft.upload("conflicts", "s1,other@example.org,1")
    draft.upload("bids", f"s1,other@example.org,0.5\ns1,{email(0)},0.2")
    assert "other@example.org on s1" in draft.get("/preflight")["warnings"][-1]
    draft.post("/aliases", {"email": email(0), "alias": "other@example.org"})
    assert draft.all("/bids") == [{"reviewer": email(0), "submission": "s1", "bid": "forced"}]


def test_hotcrp_json_without_authors_keeps_the_authors_and_makes_contacts_conflicts(draft):
    draft.upload("submissions", '[{"pid": "s1", "title": "New", "contacts": ["c@example.org"]}]')
    assert draft.get("/submissions/s1")["reviewer"] == email(1)
    assert draft.all("/conflicts") == [{"reviewer": "c@example.org", "submission": "s1"}]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_name_survives_every_encoding_and_the_export(draft, encoding):
    text = "id,title,authors\nMüller,On Müller,Jo Müller <jo@example.org>"
    draft.upload("submissions", text.encode(encoding))
    assert draft.get("/submissions/Müller")["authors"][0]["name"] == "Jo Müller"
    draft.open().close(force=True)
    exported = draft.call("GET", "/exports/decisions").content
    assert exported.startswith(b"\xef\xbb\xbf")
    assert "Müller,On Müller," in exported.decode("utf-8-sig")


def committee(*addresses):
    """An EasyChair committee whose members are numbered from 7."""
    rows = (f"{n},{n + 20},Jo,{address}" for n, address in enumerate(addresses, 7))
    return "\n".join(["#,person #,first name,email", *rows])


def test_a_committee_member_with_a_new_address_stays_one_person(draft):
    draft.upload("reviewers", committee("old@example.org", "b@example.org"))
    draft.upload("bids", "member #,submission #,bid\n7,s1,conflict\n7,s2,yes")
    seats = draft.all("/seats")

    answer = draft.upload("reviewers", committee("new@example.org", "b@example.org"))
    assert answer["changes"]["reviewers"] == {"created": 0, "updated": 1, "unchanged": 1}
    assert "old@example.org is now new@example.org" in answer["warnings"][0]
    seats[12]["reviewer"] = "new@example.org"
    assert draft.all("/seats") == seats
    assert draft.all("/conflicts") == [{"reviewer": "new@example.org", "submission": "s1"}]
    assert [bid["reviewer"] for bid in draft.all("/bids")] == ["new@example.org"]
    assert draft.upload("reviewers", committee("new@example.org"))["warnings"] == []
    draft.open().close(force=True)
    draft.verify()


def test_committee_members_whose_numbers_were_swapped_stay_two_people(draft):
    draft.upload("reviewers", committee("a@example.org", "b@example.org"))
    draft.upload("bids", "member #,submission #,bid\n7,s1,conflict")
    answer = draft.upload("reviewers", committee("b@example.org", "a@example.org"))
    assert "stand for another member" in answer["warnings"][0]
    draft.upload("bids", "member #,submission #,bid\n7,s2,conflict")
    conflicts = [(row["reviewer"], row["submission"]) for row in draft.all("/conflicts")]
    assert conflicts == [("a@example.org", "s1"), ("b@example.org", "s2")]


def test_an_author_whose_conflict_stays_with_an_old_address_brings_a_warning(draft):
    draft.post("/conflicts", {"reviewer": email(0), "submission": "s5"})
    rows = [f"s{n},Paper {n},Author Number{n} <new{n}@example.org>" for n in (0, 1)]
    [warning] = draft.upload("submissions", "\n".join(["id,title,authors", *rows]))["warnings"]
    assert warning.endswith(f"join the two addresses: {email(0)} and new0@example.org.")
