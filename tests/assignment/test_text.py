"""Matching by text, against a plain version that compares every pair."""

import math
import unicodedata
from collections import Counter
from random import Random

import numpy as np
import pytest

from app.assignment import text as text_module
from app.assignment.assign import assign
from app.assignment.committee import Committee, Person, Seat, Submission
from app.assignment.expertise import Expertise, scored_pairs
from app.assignment.problem import PairIndex
from app.assignment.text import TextMatcher, Texts
from app.assignment.topics import Topics
from app.assignment.validity import faults
from app.assignment.words import words

VOCABULARY = [first + second for first in "abcdefghijklmnopqrst" for second in "abcdefghij"]


def index_of(n, m=1, authors=None, volunteers=0, people=()):
    authors = authors or [[number] for number in range(n)]
    submissions = [Submission(str(number), authors[number], None) for number in range(n)]
    seats = [Seat(number, authors[number][0], str(number), [], None) for number in range(n)]
    seats += [Seat(number, number, None, [], None) for number in range(n, n + volunteers)]
    return PairIndex(Committee(submissions, seats, people, reviews_per_submission=m), {})


def texts_of(titles, topics=None):
    return Texts({str(number): title for number, title in enumerate(titles)}, topics or {})


def random_titles(rng, n, longest=30):
    weights = [1 / rank for rank in range(1, len(VOCABULARY) + 1)]
    return [" ".join(rng.choices(VOCABULARY, weights, k=rng.randrange(longest))) for _ in range(n)]


def by_name(index, pairs, scores):
    return {
        (index.people[person], index.submissions[submission]): score
        for person, submission, score in zip(*index.split(pairs), scores, strict=True)
    }


def scored(index, texts, topics=None):
    pairs, scores = scored_pairs(index, Expertise(topics, texts), np.random.default_rng(0))
    assert scores.dtype == pairs.dtype == np.int64
    assert (np.diff(pairs) > 0).all()
    assert (scores > 0).all()
    assert index.free_of_conflict(pairs).all()
    return by_name(index, pairs, scores)


def plain_scores(committee, texts):
    """Score every allowed pair, straight from the definition."""
    documents = {key: text.split() for key, text in texts.of_submissions.items()}
    df = Counter(word for document in documents.values() for word in set(document))

    def vector(document):
        weights = {
            word: (1 + math.log(tf)) * math.log(len(documents) / df[word])
            for word, tf in Counter(document).items()
            if df[word]
        }
        length = math.hypot(*weights.values())
        return {word: weight / length for word, weight in weights.items() if weight}

    vectors, scores = {key: vector(document) for key, document in documents.items()}, {}
    for person in committee.seats_by_person:
        own = [vectors[one.id] for one in committee.submissions.values() if person in one.authors]
        own = own or [vector(" ".join(texts.topics_of_people.get(person, [])).split())]
        for key, other in vectors.items():
            if not committee.conflict_reason(person, key):
                cosines = [sum(one[word] * other.get(word, 0) for word in one) for one in own]
                scores[person, key] = sum(cosines) / len(own)
    return scores


def best_of(scores, side, who, count):
    own = (score for pair, score in scores.items() if pair[side] == who and score)
    return sorted(own, reverse=True)[:count]


@pytest.mark.parametrize("seed", range(12))
def test_the_best_allowed_pairs_and_their_scores_are_the_plain_version_s(monkeypatch, seed):
    monkeypatch.setattr(text_module, "BEST_FOR_A_PERSON", 5)
    n, rng = 50, Random(seed)
    authors = [rng.sample(range(n), rng.randint(1, 3)) for _ in range(n)]
    people = [
        Person(number, [str(item) for item in rng.sample(range(n), rng.choice([0, 25, 45]))], [])
        for number in range(n + 3)
    ]
    index = index_of(n, authors=authors, volunteers=3, people=people)
    topics = {number: ["aa bb unheard", "cc"] for number in range(n + 2)}
    texts = texts_of(random_titles(rng, n), topics)
    expected, matcher = plain_scores(index.committee, texts), TextMatcher(index, texts)

    every_pair = np.sort(index.encode(expected))
    assert by_name(index, every_pair, matcher.score(every_pair)) == pytest.approx(expected)
    found = by_name(index, *matcher.best_pairs(np.random.default_rng(seed)))
    assert found == pytest.approx({pair: expected[pair] for pair in found})
    for person in index.people:
        assert best_of(found, 0, person, 5) == pytest.approx(best_of(expected, 0, person, 5))
    for key in index.submissions:
        assert len(best_of(found, 1, key, 3)) == len(best_of(expected, 1, key, 3))


def test_a_search_that_reads_little_finds_nearly_as_good_pairs_and_scores_them_exactly(monkeypatch):
    monkeypatch.setattr(text_module, "BEST_FOR_A_PERSON", 10)
    monkeypatch.setattr(text_module, "_ENTRIES_IN_ALL", 0)
    monkeypatch.setattr(text_module, "_LEAST_EFFORT", 15)
    index, texts = index_of(200), texts_of(random_titles(Random(0), 200))
    expected = plain_scores(index.committee, texts)
    found = by_name(index, *TextMatcher(index, texts).best_pairs(np.random.default_rng(0)))
    assert found == pytest.approx({pair: expected[pair] for pair in found})
    kept, best = (
        sum(sum(best_of(scores, 0, person, 5)) for person in index.people)
        for scores in (found, expected)
    )
    assert 0.95 * best < kept < best


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("A Deep-Learning 3D model_v2", "deep learning model"),
        ("STRASSE Straße ﬁnal ＡＩ", "strasse strasse final ai"),  # noqa: RUF001
        (unicodedata.normalize("NFD", "Théorie à Việt"), "théorie việt"),
        ("İstanbul co\u00adoperation", "istanbul cooperation"),
        ("हिन्दी भाषा।", "हिन्दी भाषा"),
        ("用BERT做机器翻译。", "bert 用 做机 机器 器翻 翻译"),
        ("ﾃﾞｰﾀ・分析", "デー ータ 分析"),
        ("ที่นี่ดี", "ที่นี่ นี่ดี"),
        ("1 + 2 = 🙂 \u0301", ""),
    ],
)
def test_words(text, expected):
    assert words(text) == expected.split()


@pytest.mark.parametrize(
    "titles",
    [
        ["Neural translation", "Translation of poems", "Protein folding", "A protein atlas"],
        ["神经机器翻译", "低资源机器翻译研究", "蛋白质结构预测", "蛋白质折叠的研究"],
        ["機械翻訳の評価", "ニューラル機械翻訳", "タンパク質の構造", "タンパク質を設計する"],
        ["การแปลภาษาด้วยเครื่อง", "ระบบแปลภาษาไทย", "โครงสร้างโปรตีน", "การพับตัวของโปรตีน"],
        ["मशीनी अनुवाद", "हिन्दी में अनुवाद", "प्रोटीन की संरचना", "प्रोटीन का विश्लेषण"],
        ["기계번역의 평가", "신경망 기계번역을 위한 자료", "단백질의 구조", "단백질을 설계하기"],
    ],
)
def test_titles_alone_find_their_subject_in_any_language(titles):
    scores = scored(index_of(4), texts_of(titles))
    best = [max("0123", key=lambda key: scores.get((person, key), 0)) for person in range(4)]
    assert best == ["1", "0", "3", "2"]


@pytest.mark.parametrize("titles", [[], [""] * 5, ["The same"] * 5, ["?"] * 5, VOCABULARY[:5]])
def test_texts_that_tell_nothing_give_no_pairs_and_leave_topics_their_say(titles):
    assert scored(index_of(5), texts_of(titles)) == {}
    topics = Topics({"1": ["x"]}, {0: ["x"]})
    assert list(scored(index_of(5), texts_of(titles), topics)) == [(0, "1")]


def test_equal_texts_are_spread_over_everybody(monkeypatch):
    monkeypatch.setattr(text_module, "BEST_FOR_A_PERSON", 20)
    scores = scored(index_of(400), texts_of(["cats", "dogs"] * 200))
    assert all((person - int(key)) % 2 == 0 for person, key in scores)
    assert max(Counter(key for _, key in scores).values()) < 45


def test_somebody_with_hundreds_of_seats_gets_enough_pairs_to_fill_them():
    index = index_of(700, authors=[[0 if number < 200 else number] for number in range(700)])
    scores = scored(index, texts_of(random_titles(Random(0), 700)))
    assert sum(person == 0 for person, _ in scores) > 400


def test_a_submission_that_is_nobody_s_best_gets_its_own_best_people(monkeypatch):
    monkeypatch.setattr(text_module, "BEST_FOR_A_PERSON", 3)
    titles = ["cats purr"] * 10 + ["dogs bark"] * 10 + ["cats in old maps of the sea"]
    people = [person for person, key in scored(index_of(21), texts_of(titles)) if key == "20"]
    assert len(people) == 3
    assert max(people) < 10


def test_topics_and_text_add_up_with_an_equal_say():
    texts = texts_of(["cats", "cats", "cats", "dogs", "fish"])
    topics = Topics({"1": ["x"], "3": ["x"]}, {0: ["x"]})
    scores = scored(index_of(5), texts, topics)
    both, text_alone, topic_alone, neither = (scores.get((0, key), 0) for key in "1234")
    assert both == pytest.approx(text_alone + topic_alone, abs=2)
    assert text_alone == pytest.approx(topic_alone, abs=1)
    assert neither == 0


def test_the_least_bid_outweighs_the_best_match():
    committee = index_of(6).committee
    expertise = Expertise(texts=texts_of(["cats", "cats", "dogs", "dogs", "fish", "fish"]))
    assign(committee, np.random.default_rng(0), {(0, "2"): 1, (4, "5"): -1}, expertise=expertise)
    reviews = set(committee.pairs())
    assert {(0, "2"), (1, "0"), (2, "3"), (5, "4")} <= reviews
    assert (4, "5") not in reviews


@pytest.mark.parametrize("title", ["", "The same", "word", "字"])
@pytest.mark.parametrize("one_differs", [False, True])
def test_texts_that_are_all_alike_still_give_a_valid_assignment(title, one_differs):
    committee = index_of(40, m=3, volunteers=2).committee
    texts = texts_of([title] * 39 + ["other" if one_differs else title], {40: [title]})
    assign(committee, np.random.default_rng(0), expertise=Expertise(texts=texts))
    assert list(faults(committee)) == []
