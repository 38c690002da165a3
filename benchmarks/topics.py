"""The assignment by topics: each simulated submission has three of 100."""

import random

from benchmarks.rig import timed, watching
from benchmarks.simulated import submissions_file
from tests.support.rounds import Round
from tests.support.servers import new_database


def run(rig):
    for n in (10_000, 100_000):
        with new_database(rig.postgres) as database, rig.server(database) as server:
            server.client.timeout = 900
            round_ = Round(server.client, slots=n // 5, reviews_per_submission=10)
            round_.upload("submissions", _with_topics(submissions_file(n)))
            summary = {}
            with watching(server, "/healthz") as strain:
                seconds = timed(_assign, round_, summary)
        share = summary["topics"]["matching_reviews"] / summary["reviews"]
        met = seconds < 20 and strain.megabytes < 2000 if n == 10_000 else None
        rig.report(f"{n:,}", f"{seconds:.1f} s, {strain}; {share:.1%} of reviews match", met)


def _assign(round_, summary):
    summary.update(round_.post("/assignments", {"use_topics": True}))


def _with_topics(file):
    chance, names = random.Random(0), [f"Topic {number}" for number in range(100)]
    header, *rows = file.decode().splitlines()
    rows = (f"{row},{';'.join(chance.sample(names, 3))}" for row in rows)
    return "\n".join([f"{header},topics", *rows]).encode()
