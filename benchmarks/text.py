"""The assignment by text, one way, of simulated abstracts, and what its search misses."""

import numpy as np

from app.assignment.committee import Committee, Seat, Submission
from app.assignment.problem import PairIndex
from app.assignment.text import TextMatcher, Texts
from benchmarks.abstracts import simulated_abstracts
from benchmarks.rig import timed, watching
from tests.support.rounds import Round
from tests.support.servers import new_database

M, SAMPLED_PEOPLE = 10, 50


def run(rig):
    for n in (10_000, 100_000):
        abstracts = list(simulated_abstracts(n))
        with new_database(rig.postgres) as database, rig.server(database) as server:
            server.client.timeout = 900
            round_ = Round(server.client, slots=n // 5, reviews_per_submission=M)
            for start in range(0, n, 10_000):
                round_.upload("submissions", _file(abstracts, range(start, start + 10_000)))
            with watching(server, "/healthz") as strain:
                seconds = timed(round_.post, "/assignments", {"use_text": True, "one_way": True})
        met = seconds < 30 and strain.megabytes < 2000 if n == 10_000 else None
        rig.report(f"{n:,}", f"{seconds:.1f} s, {strain}", met)
        rig.report(f"{n:,}, the search", _against_every_pair(abstracts))


def _file(abstracts, numbers):
    rows = (
        f"{i},{abstracts[i][0]},{abstracts[i][1]},first{i}@example.org;second{i}@example.org"
        for i in numbers
    )
    return "\n".join(["id,title,abstract,authors", *rows]).encode()


def _against_every_pair(abstracts):
    """Compare some people's M best pairs, as the search finds them, with their true M best."""
    everyone = np.arange(len(abstracts))
    committee = Committee(
        [Submission(str(i), [i], None) for i in everyone.tolist()],
        [Seat(i, i, str(i), [], None) for i in everyone.tolist()],
        reviews_per_submission=M,
    )
    index = PairIndex(committee, {})
    texts = Texts({str(i): " ".join(text) for i, text in enumerate(abstracts)}, {})
    matcher = TextMatcher(index, texts)
    pairs, scores = matcher.best_pairs(np.random.default_rng(0))
    people, _ = index.split(pairs)
    found, best = [], []
    for person in range(SAMPLED_PEOPLE):
        found.append(np.sort(scores[people == person])[-M:])
        best.append(np.sort(matcher.score(index.join(person, np.delete(everyone, person))))[-M:])
    hits = np.mean(np.array(found) >= np.array(best)[:, :1] - 1e-12)
    return (
        f"finds {hits:.1%} of the best {M}, and {np.sum(found) / np.sum(best):.2%} of their score"
    )
