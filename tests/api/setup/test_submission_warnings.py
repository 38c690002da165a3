"""Links that name an author, reviewers who may be authors, and talks that were sent twice: each is
told at the import and again before the opening."""

import json

import pytest

from tests.support.rounds import Round, email, submission
from tests.support.wording import api_talk_in

BY_NAME_ONLY = 'id,title,authors\nv,Voting,"Ana Silva <ana@example.org>; Dr. Dara Novak"'
DARA = "dn@example.org"
AS_A_REVIEWER = f'email,name\n{DARA},"Novák, Dara"'
NAMESAKE = f"{DARA} (“Dr. Dara Novak” on v)."
ABSTRACT = "How a workshop can choose its talks when all of the authors are also its reviewers."


@pytest.fixture
def empty(client):
    return Round(client)


def named_in(answer):
    """Return what each of these three warnings lists after its colon."""
    subjects = ("who the author is", "may be their own", "one submission twice")
    warnings = [text for text in answer["warnings"] if any(one in text for one in subjects)]
    return [text.split(": ", 1)[1] for text in warnings]


def before_opening(round_):
    return named_in(round_.get("/preflight"))


def with_dara(round_):
    round_.upload("submissions", BY_NAME_ONLY)
    round_.upload("reviewers", AS_A_REVIEWER)
    assert before_opening(round_) == [NAMESAKE]
    return round_


def test_a_link_that_names_an_author_is_told_until_it_is_replaced(empty):
    data = (
        "id,title,authors,url\n1,Ranking,Ana Silva <a@example.org>,https://example.org/Silva.pdf\n"
        "2,Grading,b@example.org,https://example.org/Silva-2.pdf\n"
        "3,Bidding,c@example.org; Dara Novak,https://novak.example"
    )
    told = ["1 (https://example.org/Silva.pdf), 3 (https://novak.example)."]
    assert named_in(empty.upload("submissions", data, dry_run=True)) == told
    assert before_opening(empty) == []
    assert named_in(empty.upload("submissions", data)) == before_opening(empty) == told
    assert named_in(empty.upload("submissions", BY_NAME_ONLY)) == []

    empty.call("PATCH", "/submissions/1", {"url": None}, expect=200)
    empty.post("/submissions/3/withdraw")
    empty.post("/aliases", {"email": "b@example.org", "alias": "silva@example.org"})
    assert before_opening(empty) == ["2 (https://example.org/Silva-2.pdf)."]


@pytest.mark.parametrize("order", [1, -1])
def test_a_reviewer_who_is_an_author_by_name_is_told_whichever_file_comes_last(empty, order):
    first, last = [("submissions", BY_NAME_ONLY), ("reviewers", AS_A_REVIEWER)][::order]
    assert named_in(empty.upload(*first)) == []
    assert named_in(empty.upload(*last, dry_run=True)) == [NAMESAKE]
    assert named_in(empty.upload(*last)) == before_opening(empty) == [NAMESAKE]
    assert named_in(empty.upload("reviewers", "email\nben@example.org")) == []


def test_a_reviewers_name_may_stand_only_in_a_list_of_authors_or_in_an_alias(empty):
    empty.upload("submissions", BY_NAME_ONLY)
    empty.post("/submissions", submission(1, authors=[{"email": DARA, "name": "Dee"}]))
    assert before_opening(empty) == []
    later = f"id,title,authors\n2,Grading,b@example.org; Dara Novak <{DARA}>"
    assert named_in(empty.upload("submissions", later)) == before_opening(empty) == [NAMESAKE]

    empty.call("DELETE", "/submissions/2", expect=204)
    assert before_opening(empty) == []
    empty.post("/aliases", {"email": DARA, "alias": "dara.novak@example.com"})
    assert before_opening(empty) == [NAMESAKE]


@pytest.mark.parametrize(
    ("path", "body"),
    [
        ("/conflicts", {"reviewer": DARA, "submission": "v"}),
        ("/submissions/v/withdraw", None),
        ("/erasures", {"email": DARA}),
        ("/erasures", {"name": "Dr. Dara Novak"}),
    ],
)
def test_a_conflict_a_withdrawal_or_an_erasure_ends_the_warning(empty, path, body):
    with_dara(empty).post(path, body)
    assert before_opening(empty) == []


def test_a_file_that_gives_the_address_or_the_conflict_brings_no_warning(empty):
    with_address = BY_NAME_ONLY.replace("Novak", f"Novak <{DARA}>")
    assert named_in(with_dara(empty).upload("submissions", with_address, dry_run=True)) == []
    authors = [{"email": "ana@example.org"}, {"first": "Dara", "last": "Novak"}]
    paper = {"pid": 7, "title": "Grading", "authors": authors, "pc_conflicts": {DARA: True}}
    assert named_in(empty.upload("submissions", json.dumps([paper]))) == []
    assert before_opening(empty) == [NAMESAKE]


def test_of_many_namesakes_all_who_have_the_paper_are_named_and_the_round_still_opens(empty):
    def by_wei(number, *others):
        return submission(number, authors=[{"email": email(number), "name": "Wei Li"}, *others])

    empty.post("/submissions", [by_wei(0, {"name": "Li, Wei"}), *map(by_wei, range(1, 12))])
    empty.post("/bids", {"reviewer": email(11), "submission": "s0", "bid": "forced"})
    assert before_opening(empty)[0].count("“Li, Wei” on s0") == 3
    empty.post("/assignments", {"seed": 1})

    [warning] = [one for one in empty.get("/preflight")["warnings"] if "have been given" in one]
    assert api_talk_in(warning) == []
    reviewers = {row["reviewer"] for row in empty.all("/assignments", submission="s0")}
    assert {email(n) for n in range(12) if email(n) in warning} == reviewers > {email(11)}
    empty.post("/open")


def test_every_summary_of_the_assignment_tells_of_a_namesake(draft):
    told = with_dara(draft).post("/assignments", {})
    answers = [
        draft.get("/assignments/summary"),
        draft.post("/assignments/refill", {}),
        draft.call("PUT", "/assignments", draft.all("/assignments"), expect=200).json(),
    ]
    assert [named_in(answer) for answer in (told, *answers)] == [[NAMESAKE]] * 4


def test_a_talk_that_is_sent_again_is_told_until_one_is_withdrawn(empty):
    empty.post("/submissions", [submission(1, abstract=ABSTRACT), submission(2, title="PAPER-1")])
    assert before_opening(empty) == ["s1 and s2."]
    assert named_in(empty.upload("submissions", BY_NAME_ONLY)) == []

    empty.post("/submissions/s2/withdraw")
    again = f"id,title,authors,abstract\n3,New,a@example.org,{ABSTRACT.replace('all', 'most')}"
    assert named_in(empty.upload("submissions", again, dry_run=True)) == ["s1 and 3."]
    assert before_opening(empty) == []
    empty.post("/submissions/s2/reinstate")
    assert named_in(empty.upload("submissions", again)) == ["s1 and s2 and 3."]


def test_a_forms_sheet_that_has_grown_by_a_talk_under_a_new_title(empty):
    sheet = f"Talk,Who,About\nVoting,a@example.org,{ABSTRACT}\n"
    columns = ["title:Talk", "authors:Who", "abstract:About"]
    for _ in range(2):
        assert named_in(empty.upload("submissions", sheet, map=columns)) == []
    sheet += f"Fair voting,a@example.org,{ABSTRACT} With a demo."
    assert named_in(empty.upload("submissions", sheet, map=columns)) == ["1 and 2."]


def test_a_forms_sheet_brings_no_warning_of_placeholders_or_of_what_was_withdrawn(empty):
    columns = ["title:Talk", "authors:Who"]
    sheet = "Talk,Who\nVoting,a@example.org\nTBD,b@example.org\nTBD,c@example.org\n"
    assert named_in(empty.upload("submissions", sheet, map=columns)) == []
    empty.post("/submissions/1/withdraw")
    assert named_in(empty.upload("submissions", f"{sheet}Voting,d@example.org", map=columns)) == []
