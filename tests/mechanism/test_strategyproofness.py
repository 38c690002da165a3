"""For a fixed seed, no change to a person's ballots, or withholding them, changes whether
PeerNomination picks a submission of theirs.

Top-k Borda, which an author can sway, goes through the same searches to show that they would
find a manipulation if there were one.
"""

from collections import Counter
from functools import partial
from itertools import permutations, product
from random import Random

import pytest

from app.mechanism.model import Settings
from tests.mechanism import fast
from tests.mechanism.rounds import Round, ballot, random_ballot, random_round, withheld


def peer_nomination(round_):
    return fast.chosen(*round_.inputs)


def top_k_borda(round_):
    totals = Counter()
    for seat in round_.seats:
        totals.update({i: beaten for beaten, i in enumerate(reversed(seat.reviewed))})
    ranking = sorted(range(round_.settings.submissions), key=lambda i: -totals[i])
    return set(ranking[: round_.settings.quality_slots])


def manipulations(rule, round_, deviations):
    """Each (person, ballots) with which that person moves a submission of theirs, in or out."""
    honest = rule(round_)
    for person in sorted(set(round_.holders)):
        if own := round_.submissions_of(person):
            pools = {seat: round_.seats[seat].pool for seat in round_.seats_of(person)}
            for ballots in deviations(round_.settings, pools):
                if rule(round_.with_ballots(ballots)) & own != honest & own:
                    yield person, ballots


def some_deviations(rng, settings, pools):
    """Withhold all of a person's ballots, then rewrite them all at random."""
    yield {seat: withheld(pool) for seat, pool in pools.items()}
    for _ in range(3):
        yield {seat: random_ballot(rng, settings, pool) for seat, pool in pools.items()}


def every_deviation(settings, pools):
    """Every ranking of every part of each of a person's pools, the empty part included."""
    choices = [
        [ballot(order, pool=pool) for p in range(len(pool) + 1) for order in permutations(pool, p)]
        for pool in pools.values()
    ]
    for ballots in product(*choices):
        yield dict(zip(pools, ballots, strict=True))


def search_random_round(rule, number):
    deviations = partial(some_deviations, Random(number))
    return list(manipulations(rule, random_round(number), deviations))


def small_round(fraction):
    """Person 0 has two submissions and two seats, and person 4 is a co-author of 3's."""
    rankings = [[2, 3, 4], [5, 6], [3, 0, 5], [1, 6, 2], [0, 4, 1], [2, 0, 6], [5, 1, 3], [4]]
    return Round(
        settings=Settings(7, 4, 1, 3, fraction=fraction, slack=2_000),
        authors=[[0], [0], [1], [2], [3, 4], [4], [5]],
        holders=[0, 0, 1, 2, 5, 4, 3, 6],
        backs=[0, 1, 2, 3, 6, 5, 4, None],
        seats=[ballot(ranking) for ranking in rankings],
    )


def test_nobody_moves_their_own_submission_in_random_rounds():
    for number in range(120):
        assert search_random_round(peer_nomination, number) == [], f"random_round({number})"


def test_the_random_search_catches_borda():
    caught = [number for number in range(30) if search_random_round(top_k_borda, number)]

    assert len(caught) > 15


@pytest.mark.parametrize("fraction", ["points", "coin"])
def test_nobody_moves_their_own_submission_with_any_ballots_in_a_small_round(fraction):
    round_ = small_round(fraction)

    assert 0 < len(peer_nomination(round_)) < round_.settings.submissions
    assert list(manipulations(peer_nomination, round_, every_deviation)) == []


def test_the_exhaustive_search_catches_borda():
    assert list(manipulations(top_k_borda, small_round("points"), every_deviation))
