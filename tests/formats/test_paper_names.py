"""Which submission a file belongs to, by its name and its first page."""

import pytest

from app.formats.papers.file_names import is_clutter
from app.formats.papers.matching import Entry, Matcher, without_rivals

ANA, BEN = {"name": "Ana Silva", "email": "a@example.org"}, {"name": "Ben Núñez"}
MATCHER = Matcher(
    [
        Entry("1", "Voting under noise at scale", [BEN], withdrawn=False),
        Entry("2", "Voting under noise", [{"email": "chen.wei@example.org"}], withdrawn=False),
        Entry("3", "Auctions", [BEN], withdrawn=False),
        Entry("4", "A title that was withdrawn", [ANA], withdrawn=True),
        Entry("12", "Start of the title, and its end", [ANA], withdrawn=False),
        Entry("HJ7K9Q", "A talk", [], withdrawn=False),
    ]
)


def match(file, first_page=""):
    named = MATCHER.by_name(file)
    return named if hasattr(named, "reason") else MATCHER.by_content(file, named, first_page)


@pytest.mark.parametrize(
    "file",
    [
        "conf-paper12.pdf",
        "sosp3-papers/sosp3-paper12 (1).PDF",
        "CONF_2027_paper_12.pdf",
        "2_CONF_paper_12.pdf",
        "The Web 2027_paper_12.pdf",
        "12\\Submission\\1.pdf",
        "Submission Files\\12\\Submission\\conf-paper3 - Ben Núñez.pdf",
        "Paper 12/paper3.pdf",
        "12_Start_of_the_ti.pdf",
        "submission12.pdf",
        "2027/012.pdf",
        "final/12/12_Paper.pdf",
    ],
)
def test_each_systems_names_match_with_no_doubt(file):
    assert match(file).model_dump() == {"file": file, "submission": "12"}


def test_pretalx_names_a_file_by_its_code():
    assert match("q3-HJ7K9Q_x7Yz0Ab.pdf").model_dump()["submission"] == "HJ7K9Q"


@pytest.mark.parametrize(
    ("file", "first_page", "submission"),
    [
        ("paper3 - Ana Silva.pdf", "", "12"),
        ("1_final - Silva, Ana (2).pdf", "", "12"),
        ("any name - Chen Wei.pdf", "", "2"),
        ("any name - Ben Nu\u0301n\u0303ez.pdf", "AUCTIONS\nAbstract", "3"),
        ("auctions_v2 - Ben Nunez.pdf", "", "3"),
        ("main.pdf", "Under review\nVoting under noise\nat scale\nAbstract", "1"),
        ("main - Somebody Else.pdf", "Voting under noise\nAbstract", "2"),
        ("12_An_older_title.pdf", "", "12"),
        ("final_paper_2.pdf", "", "2"),
        ("12/main.pdf", "", "12"),
        ("paper2.pdf", "", "2"),
        ("Silva_paper_2.pdf", "", "2"),
        ("12\\Submission\\with_appendix.pdf", "", "12"),
        ("WS_submission_2027.pdf", "Voting under noise", "2"),
    ],
)
def test_a_guess_says_that_it_is_one(file, first_page, submission):
    found = match(file, first_page)
    assert (found.submission, "matched" in found.doubt) == (submission, True)


@pytest.mark.parametrize(
    ("file", "first_page", "candidates"),
    [
        ("conf-paper12-supplement.pdf", "Start of the title, and its end", ["12"]),
        ("conf-paper12-extra/3.pdf", "", ["12", "3"]),
        ("conf-final12.pdf", "", ["12"]),
        ("12\\Supplementary\\12.pdf", "", ["12"]),
        ("final/12/12_OptionalAttachment.pdf", "", ["12"]),
        ("12_Voting_under_noise.pdf", "", ["12", "2"]),
        ("any name - Ben Núñez.pdf", "", ["1", "3"]),
        ("any name - Ana Silva.pdf", "Voting under noise", ["2", "12"]),
        ("main.pdf", "A title that was withdrawn", []),
        ("main.pdf", "word " * 100 + "as Voting under noise shows", []),
        ("99\\Submission\\1.pdf", "", []),
        ("conf-paper99.pdf", "Voting under noise", []),
        ("12.docx", "", []),
        ("1/submission2.pdf", "", ["1", "2"]),
        ("final/1/1_LaTeX/figs/2.pdf", "", ["1", "2"]),
        ("12\\Submission\\figs\\one.pdf", "", ["12"]),
        ("supplementary_material/12.pdf", "", ["12"]),
        ("12_cover_letter.pdf", "", ["12"]),
        ("conf-paper12.pdf", "Voting under noise", ["12", "2"]),
    ],
)
def test_a_doubtful_file_is_left_to_the_chair(file, first_page, candidates):
    assert match(file, first_page).candidates == candidates


def test_of_rival_files_only_a_sure_one_or_copies_stay():
    files = ["1.pdf", "conf-paper1.pdf", "2.pdf", "conf-paper2.pdf", "12.pdf", "x - Ana Silva.pdf"]
    settled = without_rivals(list(map(match, files)), contents="abccde")
    kept = [one.file for one in settled if hasattr(one, "submission")]
    assert kept == ["2.pdf", "conf-paper2.pdf", "12.pdf"]


def test_an_operating_systems_own_entries_are_clutter():
    clutter = ["__MACOSX/a/12.pdf", "a/._12.pdf", ".DS_Store", "a\\Thumbs.db", "a/", "12\\"]
    assert list(filter(is_clutter, [*clutter, "./12.pdf", "a.b/12.pdf"])) == clutter
