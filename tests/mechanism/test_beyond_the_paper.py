"""Impartial Borda and the prediction contest, against their plain versions and their promises."""

from dataclasses import replace
from random import Random

import numpy as np
import pytest

from app.mechanism import agreement, contest, decision, sides
from app.mechanism.model import Settings, lay_out
from app.mechanism.rules.selection import NO_PLACE
from tests.mechanism import plain_beyond as plain
from tests.mechanism.rounds import Round, ballot, random_ballot, random_round, withheld


def irregular_round(number):
    """A random round under both rules, in which some seats have been handed over."""
    rng, round_ = Random(number), random_round(number)
    holders, seats = list(round_.holders), list(round_.seats)
    for seat in rng.sample(range(len(seats)), min(len(seats), rng.choice([0, 1, 3]))):
        holders[seat] = rng.choice([*holders, *rng.choice(round_.authors)])
    for seat, person in enumerate(holders):  # Nobody reviews their own, or one submission twice.
        own = [j for j, holder in enumerate(holders) if holder == person]
        barred = round_.submissions_of(person) | {round_.backs[j] for j in own}
        barred.update(item for j in own if j < seat for item in seats[j].pool)
        if barred.intersection(seats[seat].pool):
            pool = [item for item in seats[seat].pool if item not in barred]
            seats[seat] = random_ballot(rng, round_.settings, pool)

    entrants, d = len(round_.backs) - round_.backs.count(None), round_.settings.lottery_slots
    d = min(d, entrants // 2) if entrants >= 8 else 0
    settings = replace(round_.settings, rule="impartial_borda", lottery="contest", lottery_slots=d)
    return replace(round_, settings=settings, holders=holders, seats=seats)


def decide(round_):
    profile = replace(
        lay_out(round_.settings, round_.seats, round_.withdrawn),
        is_entrant=np.array([backs is not None for backs in round_.backs]),
        sides=sides.sides_of(round_.authors, round_.holders, round_.backs),
    )
    return decision.decide(round_.settings, profile, round_.seed)


def places(round_):
    return [None if place == NO_PLACE else place for place in decide(round_).quality.place.tolist()]


def other_ballots(rng, round_, seats):
    """The round with each of these seats' ballots changed at random, or withheld."""
    pools = {seat: round_.seats[seat].pool for seat in seats}
    return round_.with_ballots(
        {
            seat: withheld(pool)
            if rng.random() < 0.2
            else random_ballot(rng, round_.settings, pool)
            for seat, pool in pools.items()
        }
    )


@pytest.mark.parametrize(("reviews_per_batch", "prolific"), [(50_000, 2), (7, 0.2), (50_000, 0)])
def test_impartial_borda_agrees_with_the_plain_version(monkeypatch, reviews_per_batch, prolific):
    monkeypatch.setattr(sides, "_REVIEWS_PER_BATCH", reviews_per_batch)
    monkeypatch.setattr(sides, "_PROLIFIC", prolific)
    moved_by_sides = 0
    for round_ in map(irregular_round, range(150)):
        found = places(round_)
        assert found == plain.places(round_)
        assert set(np.flatnonzero(decide(round_).quality.chosen)) == plain.chosen(round_)
        live = [place for place in found if place is not None]
        moved_by_sides += len(set(live)) < len(live)
    assert moved_by_sides > 50


def test_the_contest_agrees_with_the_plain_version():
    heats = 0
    for round_ in map(irregular_round, range(200)):
        found = decide(round_)
        assert found.tickets == []
        assert found.contest.heats.tolist() == plain.heats(round_)
        assert found.contest.scores.agreement.tolist() == plain.agreements(round_)
        assert found.contest.winners == plain.winners(round_)
        heats += len(found.contest.heats)
    assert heats > 150


def test_both_rules_stay_exact_where_64_bits_are_too_few():
    rng, n = Random(0), 60
    pools = [rng.sample([s for s in range(n) if s != seat], seat + 1) for seat in range(48)]
    settings = Settings(n, 20, 3, 48, rule="impartial_borda", lottery="contest")
    seats = [random_ballot(rng, settings, sorted(pool)) for pool in pools]
    round_ = Round(settings, [[s] for s in range(n)], list(range(48)), list(range(48)), seats)

    assert decide(round_).quality.points.dtype == object
    assert places(round_) == plain.places(round_)
    assert decide(round_).contest.scores.agreement.tolist() == plain.agreements(round_)


def test_nothing_that_a_person_sends_moves_the_place_of_a_submission_of_theirs():
    others_moved = 0
    for number in range(120):
        rng, round_ = Random(number), irregular_round(number)
        before = places(round_)
        for person in rng.sample(sorted(set(round_.holders)), min(4, len(set(round_.holders)))):
            seats = round_.seats_of(person)
            theirs = round_.submissions_of(person) | {round_.backs[seat] for seat in seats} - {None}
            after = places(other_ballots(rng, round_, seats))
            assert [after[s] for s in theirs] == [before[s] for s in theirs]
            others_moved += after != before
    assert others_moved > 200


def test_co_authors_who_act_together_cannot_move_their_submission_either():
    for number in range(60):
        rng, round_ = Random(number), irregular_round(number)
        submission = rng.randrange(round_.settings.submissions)
        changed = other_ballots(rng, round_, plain.side_of(round_, submission))
        assert places(changed)[submission] == places(round_)[submission]


def test_a_person_can_push_a_rival_behind_their_own_place():
    """So "everything down to place 12" is an impartial waiting list, but "the next two" is not."""
    overtook = 0
    for number in range(60):
        rng, round_ = Random(number), irregular_round(number)
        own = rng.randrange(round_.settings.submissions)
        before, after = (
            places(round_),
            places(other_ballots(rng, round_, plain.side_of(round_, own))),
        )
        if before[own] is not None:
            rivals = (pair for pair in zip(before, after, strict=True) if None not in pair)
            overtook += any(old < before[own] < new for old, new in rivals)
    assert overtook > 0


def test_no_ballot_of_a_heat_mate_moves_a_seats_agreement():
    outsiders_moved = 0
    for number in range(150):
        rng, round_ = Random(number), irregular_round(number)
        before = decide(round_).contest
        for heat in before.heats.tolist()[:2]:
            seat, *mates = rng.sample(heat, len(heat))
            after = decide(other_ballots(rng, round_, mates)).contest
            assert after.heats.tolist() == before.heats.tolist()
            assert after.scores.agreement[seat] == before.scores.agreement[seat]
            outsiders = [j for j in range(len(round_.seats)) if j not in heat]
            outsiders_moved += any((after.scores.agreement != before.scores.agreement)[outsiders])
    assert outsiders_moved > 30


def test_an_agreement_by_hand():
    """The verdicts are ¾, ¼, ½ and ¼. Four pairs agree, one is reversed, and one is level."""
    settings = Settings(4, 2, 0, 5, ballot="approval", lottery="contest")
    forecaster = ballot([0, 1, 2, 3], predictions=[9000, 6000, 3000, 1000])
    others = [([0, 1, 2, 3], 2), ([0, 2, 1, 3], 2), ([0, 2, 1, 3], 2), ([3, 0, 1, 2], 1)]
    seats = [forecaster, *(ballot(order, approvals=count) for order, count in others)]
    profile, no_heats = lay_out(settings, seats, ()), np.zeros((0, 1), dtype=np.int64)

    verdicts = agreement.verdicts(settings, profile, no_heats)
    scores = agreement.scores(settings, profile, verdicts, bytes(32))[0]
    assert (scores.alike[0], scores.opposite[0], scores.agreement[0]) == (4, 1, 3)


@pytest.mark.parametrize(
    ("entrants", "slots", "size"), [(120, 5, 8), (120, 20, 6), (20, 1, 5), (8, 4, 2), (7, 1, 1)]
)
def test_the_size_of_a_heat(entrants, slots, size):
    assert contest.heat_size(entrants, slots) == size


def test_every_entrant_is_as_likely_to_win_among_equals():
    settings = Settings(12, 3, 2, 3, lottery="contest")
    seats = [ballot([(seat + 1) % 12]) for seat in range(12)]
    profile = lay_out(settings, seats, ())
    seeds = (number.to_bytes(32) for number in range(1_200))
    wins = np.bincount([s for seed in seeds for s in contest.run(settings, profile, seed).winners])
    assert 150 < wins.min() <= wins.max() < 250
