"""Nothing that bears on the outcome is dropped in silence."""

import json

import pytest

from tests.formats.reading import content, parsed, sample, warnings

PC = "pc@example.org"


def with_status(*statuses, column="Decision"):
    rows = "".join(f"\n{n},T,a@example.org,{status}" for n, status in enumerate(statuses, 1))
    return f"id,title,authors,{column}{rows}"


@pytest.mark.parametrize("column", ["status", "Decision", "Acceptance Status", "state"])
def test_a_submission_that_is_out_comes_in_as_withdrawn(column):
    out = ["WITHDRAWN", "desk reject", "desk_reject", "deskrejected", "Reject-Desk", "canceled"]
    out += ["Desk Rejected (too long)", "deleted", "Withdrawn at author's request"]
    found = content(with_status(*out, "Awaiting Decision", "", column=column), "submissions")
    assert found["withdrawn"] == [str(number) for number in range(1, len(out) + 1)]
    assert len(found["submissions"]) == len(out) + 2


@pytest.mark.parametrize(
    ("statuses", "live", "warning"),
    [
        (
            ["on hold", "on hold", "submitted"],
            3,
            "not known, so their submissions will be reviewed",
        ),
        (["on hold", "on hold", "Revision"], 3, "'on hold' (2), 'Revision' (1)"),
        (["Accept (not withdrawn)", "withdrawal requested", "❌"], 3, "not known"),
        (["Accept-Poster", "reject", "reject"], 3, "all the same: 'reject' (2)"),
        (["draft", "inprogress", "no decision"], 1, "drafts that were left out: 2"),
    ],
)
def test_any_other_status_is_counted_in_a_warning(statuses, live, warning):
    found = content(with_status(*statuses), "submissions")
    assert (len(found["submissions"]), "withdrawn" in found) == (live, False)
    assert warning in warnings(with_status(*statuses), "submissions")


def test_several_tracks_bring_a_warning_and_one_called_withdrawn_is_out():
    data = with_status("Long", "Short", "Long", "Withdrawn", column="Track")
    assert "same slots: 'Long' (2), 'Short' (1)." in warnings(data, "submissions")
    assert content(data, "submissions")["withdrawn"] == ["4"]
    assert "withdrawn" not in content(
        with_status("Alcohol Withdrawal", column="Track"), "submissions"
    )


@pytest.mark.parametrize(
    ("column", "cell", "warning"),
    [
        ("Verdict", "desk reject", "'Verdict' was not read, and may mark 1 rows"),
        ("Pulled out (withdrawn)?", "yes", "may mark 1 rows"),
        ("Team", "Ben <b@example.org>", "holds 1 further addresses"),
        ("PC conflicts", "Jo Smith", "speaks of conflicts in 1 rows"),
    ],
)
def test_a_column_that_is_not_read_but_may_matter_is_named(column, cell, warning):
    data = f"#,title,authors,{column}\n1,T,a@example.org,{cell}\n2,U,c@example.org,"
    assert warning in warnings(data, "submissions")


def test_columns_that_repeat_what_was_read_bring_no_warning():
    data = f"#,title,authors,Contact,Conflicts,Reviewers\n1,T,a@example.org,a@example.org,3,{PC}"
    file = parsed(data, "submissions")
    assert file.content.warnings == []
    assert file.columns_used == ["#", "title", "authors"]
    assert file.columns_passed_over == ["Contact", "Conflicts", "Reviewers"]


@pytest.mark.parametrize(
    ("columns", "cells", "is_conflict"),
    [
        ("bid,Notes", "yes,COI: my student", True),
        ("bid,Notes", "yes,no conflict", False),
        ("bid,Notes", "yes,conflicts with my advisor", True),
        ("bid,Notes", "yes,I have a conflict", True),
        ("bid,Notes", "yes,I don't have a conflict", False),
        ("bid,Notes", "yes,I work on conflict resolution", False),
        ("bid,conflict", "yes,N/A", False),
        ("bid,conflict", "yes,x", True),
        ("bid,conflict", "yes,FALSE", False),
        ("preference", "-100", True),
        ("preference", "-1000 Z", True),
        ("preference", "-99", False),
    ],
)
def test_a_conflict_among_bids_is_found(columns, cells, is_conflict):
    found = content(f"reviewer,submission,{columns}\n{PC},1,{cells}", "bids")
    assert list(found) == ["conflicts" if is_conflict else "bids"]


def test_a_possible_conflict_among_bids_brings_a_warning():
    data = f"Paper ID,Reviewer Email,Bid,Note,Any conflict?\n1,{PC},Eager,some conflict maybe,1"
    assert "Read them: row 2." in warnings(data, "bids")
    assert "'Any conflict?' was not read" in warnings(data, "bids")


def test_people_who_are_left_out_or_may_not_review_are_named():
    said = warnings(sample("hotcrp-pcinfo.csv"), "reviewers")
    assert (
        "pc3@example.org (disabled), admin@example.org (sysadmin), ana@example.org (none)" in said
    )

    roles = ["PC member", "proceedings manager", "superchair", "senior PC member", ""]
    data = "email,role" + "".join(f"\n{n}@example.org,{role}" for n, role in enumerate(roles))
    assert [row["email"][0] for row in content(data, "reviewers")["reviewers"]] == list("0234")
    assert "'superchair' (1), 'senior PC member' (1)" in warnings(data, "reviewers")


def test_names_and_addresses_that_do_not_pair_up_are_all_kept():
    data = 'Submission ID,Title,Authors,All Author Emails\n1,T,"A B, C D",x@example.org'
    [row] = content(data, "submissions")["submissions"]
    assert row["authors"] == [{"email": "x@example.org"}, {"name": "A B"}, {"name": "C D"}]
    assert "Check the authors at: row 2." in warnings(data, "submissions")


def test_one_page_of_a_longer_list_brings_a_warning():
    page = json.loads(sample("pretalx-api.json"))
    assert warnings(json.dumps(page), "submissions") == ""
    assert "one page" in warnings(json.dumps(page | {"next": "?page=2"}), "submissions")
