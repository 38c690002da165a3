"""Level scoring and the floor, against their plain versions and their promises."""

from dataclasses import replace
from random import Random

import pytest

from app.mechanism import decision
from app.mechanism.model import Settings
from app.mechanism.rules import derivation_for
from tests.mechanism import plain_beyond as plain
from tests.mechanism.rounds import Round, ballot
from tests.mechanism.test_beyond_the_paper import decide, irregular_round, other_ballots


def under(round_, **settings):
    return replace(round_, settings=replace(round_.settings, **settings))


def level_round(number):
    return under(irregular_round(number), contest_scoring="level")


def both_agreements(round_):
    contest = decide(round_).contest
    core, full = contest.scores.agreement.tolist(), contest.tie_breaks.agreement.tolist()
    return list(zip(core, full, strict=True))


def test_level_scoring_agrees_with_the_plain_version():
    other_winners = 0
    for round_ in map(level_round, range(150)):
        assert both_agreements(round_) == plain.level_agreements(round_)
        winners = decide(round_).contest.winners
        assert winners == plain.winners(round_)
        other_winners += winners != decide(under(round_, contest_scoring="pairs")).contest.winners
    assert other_winners > 10


def test_no_ballot_of_a_heat_mate_moves_either_agreement():
    outsiders_moved = 0
    for number in range(150):
        rng, round_ = Random(number), level_round(number)
        before = both_agreements(round_)
        for heat in decide(round_).contest.heats.tolist()[:2]:
            seat, *mates = rng.sample(heat, len(heat))
            after = both_agreements(other_ballots(rng, round_, mates))
            assert after[seat] == before[seat]
            outsiders_moved += any(
                after[j] != before[j] for j in range(len(after)) if j not in heat
            )
    assert outsiders_moved > 30


def test_a_longer_pool_gains_nothing_and_one_lost_review_costs_only_the_tie_break():
    """One seat ranks all twelve, and four foresee it perfectly on pools of 5, 3, 2 and 1. Eight
    seats make p = 3."""
    settings = Settings(12, 3, 0, 2, lottery="contest", contest_scoring="level")
    pools = [range(12), range(5), range(5, 8), range(8, 10), range(10, 11), [], [], []]
    seats = [ballot(list(pool), predictions=[9000 - s for s in pool]) for pool in pools]
    round_ = Round(settings, [[s] for s in range(12)], list(range(8)), [None] * 8, seats)
    assert both_agreements(round_)[1:5] == [(1, 3), (1, 3), (1, 1), (0, 0)]
    assert both_agreements(under(round_, contest_scoring="pairs"))[1:4] == [
        (10, 10),
        (3, 3),
        (1, 1),
    ]


def test_the_floor_agrees_with_the_plain_version_and_passes_nothing_on():
    stopped = 0
    for number in range(150):
        floor, lottery = 100 * Random(number).randint(1, 90), ("rbts", "contest")[number % 2]
        round_ = under(irregular_round(number), lottery=lottery, lottery_floor=floor)
        standing = round_.backs, round_.withdrawn, round_.disqualified
        with_it = decision.winners(decide(round_), *standing)
        without = decision.winners(decide(under(round_, lottery_floor=0)), *standing)
        too_low = plain.below_floor(round_)
        assert with_it.by_quality == without.by_quality
        assert with_it.by_lottery == [s for s in without.by_lottery if s not in too_low]
        lost = len(without.by_lottery) - len(with_it.by_lottery)
        assert with_it.effects.count("below_floor") >= lost
        assert ("below_floor" in with_it.effects) == (lost > 0)
        stopped += lost
    assert stopped > 30


@pytest.mark.parametrize(
    ("n", "floor", "last"),
    [(39, 2500, 30), (40, 2500, 30), (100, 2900, 71), (3, 2500, 3), (10, 0, 10)],
)
def test_the_last_place_that_a_win_can_select(n, floor, last):
    assert Settings(n, 2, 1, 3, lottery_floor=floor).last_place_above_the_floor == last


@pytest.mark.parametrize("new", [{"contest_scoring": "level"}, {"lottery_floor": 100}])
def test_either_needs_derivation_3(new):
    settings = Settings(9, 2, 1, 3, rule="impartial_borda", lottery="contest")
    assert (derivation_for(settings), derivation_for(replace(settings, **new))) == (2, 3)
