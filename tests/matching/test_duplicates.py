"""Submissions that may be one work."""

import csv
import random

import pytest

from app.matching.duplicates import Work, likely_duplicates
from app.matching.similar_texts import similar_pairs
from tests.shared_files import shared_path

ABSTRACT = (
    "We study how a workshop can choose its talks when the authors are also the reviewers. Our "
    "rule gives nobody a reason to mark a rival down, and rewards those who read with care. We "
    "report on three years of use, and on what went wrong."
)
EDITED = ABSTRACT.replace("study", "examine").replace("three", "four") + " The code is public."
SEQUEL = (
    "We study how a workshop can choose its talks. This second part turns to the lottery, proves "
    "that honest predictions pay best, and measures how much luck is left in the result."
)
IN_CHINESE = "我们研究当作者同时也是审稿人时研讨会如何选择报告我们的规则让任何人都没有理由压低对手"


def duplicates(*rows):
    return likely_duplicates([Work(str(at), *row) for at, row in enumerate(rows)])


@pytest.mark.parametrize(
    ("one", "other"),
    [
        (["Fair Voting: A Q&A"], [" fair  voting — a Q and A!"]),
        (["Café économique", ABSTRACT], ["Cafe\u0301 economique", SEQUEL]),
        (["Fair voting", ABSTRACT], ["A new title", ABSTRACT.upper().replace(" ", "\n")]),
        (["Fair voting", ABSTRACT], ["A new title", EDITED]),
        (["Fair voting", "How to vote fairly."], ["A new title", "How to vote fairly"]),
        (["Fair voting", IN_CHINESE], ["A new title", IN_CHINESE.replace("选择", "挑选")]),
        (["TBD", None, "https://example.org/1.pdf"], ["Voting", "", "http://example.org/1.pdf"]),
    ],
)
def test_one_work_is_known_by_its_title_abstract_or_link(one, other):
    assert duplicates(one, ["Something else"], other) == [["0", "2"]]


@pytest.mark.parametrize(
    ("one", "other"),
    [
        (["Fair voting, Part I", ABSTRACT], ["Fair voting, Part II", SEQUEL]),
        (["Testing in C++"], ["Testing in C#"]),
        (["TBD", ""], ["t.b.d.", ""]),
        (["Lightning talk", "See the attached PDF."], ["Lightning talk", "See the attached PDF."]),
        (["???", "Abstract to follow", "n/a"], ["!!!", "Abstract to follow", "n/a"]),
        (["Trees", "A short talk about trees."], ["Cycles", "A short talk about cycles."]),
    ],
)
def test_placeholders_and_sequels_are_not_duplicates(one, other):
    assert duplicates(one, other) == []


def test_copies_that_are_alike_in_different_ways_form_one_group():
    rows = ["A1", ABSTRACT], ["B1"], ["C1", EDITED], ["b1"], ["c1"]
    assert duplicates(*rows) == [["0", "2", "4"], ["1", "3"]]


def test_what_many_share_counts_only_within_one_senders_submissions():
    link = "https://example.org/all.zip"
    rows = [["Student project", f"{ABSTRACT} No. {n}.", link, n] for n in range(200)]
    assert duplicates(*rows) == []
    assert duplicates(*rows, rows[7]) == [["7", "200"]]
    assert duplicates(*([f"Paper {n}", None, link, "one sender"] for n in range(3))) == []


def test_a_thousand_copies_are_not_compared_in_all_pairs():
    assert len(set(similar_pairs([ABSTRACT] * 1000))) == 999


def test_edited_copies_are_found_among_texts_of_one_vocabulary():
    chance, words = random.Random(0), (ABSTRACT + SEQUEL).split()
    texts = [chance.choices(words, k=120) for _ in range(200)]
    copies = [["new" if chance.random() < 0.05 else word for word in text] for text in texts[:50]]
    rows = ([f"Paper {at}", " ".join(text)] for at, text in enumerate(texts + copies))
    assert duplicates(*rows) == [[str(at), str(at + 200)] for at in range(50)]


def test_real_titles_bring_no_false_alarm():
    with shared_path("data/iclr2018/submissions.csv").open(encoding="utf-8") as file:
        works = [Work(row["id"], row["title"]) for row in csv.DictReader(file)]
    assert likely_duplicates(works) == []
