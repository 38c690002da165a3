"""Impartial Borda and the prediction contest a second time, in fractions and loops.

Like `plain`, it calls nothing from the app. Each function takes a Round of `rounds`.
"""

from fractions import Fraction
from itertools import combinations
from math import floor

from tests.mechanism.plain import uniforms, word_places


def marks_of(settings, seat):
    """{submission: mark} for one seat's ballot."""
    p = len(seat.reviewed)
    if settings.ballot == "approval":
        return {s: Fraction(r <= seat.approvals) for r, s in enumerate(seat.reviewed, 1)}
    return {s: (p - r + Fraction(1, 2)) / p for r, s in enumerate(seat.reviewed, 1)}


def means_without(round_, left_out):
    """{submission: mean mark} from the seats that are not left out, where there is any."""
    received = {}
    for number, seat in enumerate(round_.seats):
        if number not in left_out:
            for submission, mark in marks_of(round_.settings, seat).items():
                received.setdefault(submission, []).append(mark)
    return {submission: sum(marks) / len(marks) for submission, marks in received.items()}


def side_of(round_, submission):
    people = set(round_.authors[submission])
    if submission in round_.backs:
        people.add(round_.holders[round_.backs.index(submission)])
    return {seat for seat, holder in enumerate(round_.holders) if holder in people}


def places(round_):
    """Each submission's place, or None if it is withdrawn."""
    n = round_.settings.submissions
    live = [s for s in range(n) if s not in round_.withdrawn]
    tie = uniforms(round_.seed, "tie", n)

    def place(submission):
        means = means_without(round_, side_of(round_, submission))
        return 1 + sorted(live, key=lambda s: (-means.get(s, 0), tie[s])).index(submission)

    return [place(s) if s in live else None for s in range(n)]


def chosen(round_):
    reviewed = means_without(round_, ())
    slots = round_.settings.slots - round_.settings.lottery_slots
    return {s for s, place in enumerate(places(round_)) if s in reviewed and place <= slots}


def heats(round_):
    d = round_.settings.lottery_slots
    entrants = [seat for seat, backs in enumerate(round_.backs) if backs is not None]
    draw = uniforms(round_.seed, "heat", len(round_.seats))
    entrants.sort(key=lambda seat: draw[seat])
    size = min(8, len(entrants) // d, len(entrants) // 4) if d else 0
    return [entrants[at * size : (at + 1) * size] for at in range(d)]


def agreement(round_, number, heat, size=None):
    """On all its reviews that have a verdict, or on `size` of them that the seed picks."""
    settings, seat = round_.settings, round_.seats[number]
    verdicts = means_without(round_, heat)
    cells = word_places(settings, round_.seats)
    draw = uniforms(round_.seed, "forecast", settings.submissions * settings.reviews_per_submission)
    predictions = dict(zip(seat.reviewed, seat.predictions, strict=True))
    marks = marks_of(settings, seat)
    lot = uniforms(round_.seed, "level", len(draw))
    judged = sorted(
        (s for s in seat.reviewed if s in verdicts), key=lambda s: lot[cells[s, number]]
    )
    forecast = sorted(
        judged[:size],
        key=lambda s: (-predictions[s], -marks[s], draw[cells[s, number]]),
    )
    alike = sum(verdicts[a] > verdicts[b] for a, b in combinations(forecast, 2))
    opposite = sum(verdicts[a] < verdicts[b] for a, b in combinations(forecast, 2))
    return alike - opposite


def agreements(round_, size=None):
    """Of every seat. One that is in no heat is compared with all the others."""
    heat_of = {seat: heat for heat in heats(round_) for seat in heat}
    return [
        agreement(round_, seat, heat_of.get(seat, [seat]), size)
        for seat in range(len(round_.seats))
    ]


def level_agreements(round_):
    """Each seat's core agreement and its full one."""
    p = round_.settings.submissions * round_.settings.reviews_per_submission // len(round_.seats)
    return list(zip(agreements(round_, max(p - 1, 0)), agreements(round_, p), strict=True))


def winners(round_):
    is_level = round_.settings.contest_scoring == "level"
    scores = level_agreements(round_) if is_level else agreements(round_)
    found = []
    for heat in heats(round_):
        delivered = [seat for seat in heat if round_.seats[seat].reviewed]
        best = max((scores[seat] for seat in delivered), default=None)
        found.append(next((seat for seat in delivered if scores[seat] == best), None))
    return found


def below_floor(round_):
    n, share = round_.settings.submissions, Fraction(round_.settings.lottery_floor, 10**4)
    return {s for s, place in enumerate(places(round_)) if place and place > n - floor(share * n)}
