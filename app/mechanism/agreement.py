"""Score how well each seat's predictions foresaw the order that other reviewers gave."""

from dataclasses import dataclass

import numpy as np

from app.mechanism.marks import Exact, marks_of, means
from app.mechanism.model import SCALE, Bools, Ints, Profile, Settings
from app.mechanism.randomness import ranks_of_words


@dataclass(frozen=True)
class Verdicts:
    """For each review: its submission's mean mark from the seats outside the reviewer's heat."""

    mean: Exact
    exists: Bools
    """False where no such seat reviewed it."""


@dataclass(frozen=True)
class Agreements:
    """For each seat: how many pairs of its reviews it ordered as the verdicts do, and against."""

    alike: Ints
    opposite: Ints
    judged: Bools
    """For each review: whether it is among those that were paired."""

    @property
    def agreement(self) -> Ints:
        """Pairs alike less pairs opposite. Were it a share, recusing down to two would win."""
        return self.alike - self.opposite


def verdicts(settings: Settings, profile: Profile, heats: Ints) -> Verdicts:
    """Work out each review's verdict. A seat that is in no heat counts as a heat of its own."""
    heat_of_seat = np.arange(profile.seat_count)
    heat_of_seat[heats] = heats[:, :1]
    heat = heat_of_seat[profile.seat]
    marks, unit = marks_of(settings, profile)
    totals = marks.sum(axis=1, keepdims=True) - marks
    counts = profile.received[:, None] - profile.counted

    # Most boards hold no two seats of one heat, and are done.
    shared = np.flatnonzero((np.diff(np.sort(heat), axis=1) == 0).any(axis=1))
    for step in range(1, heat.shape[1]):
        is_mate = np.roll(heat[shared], step, axis=1) == heat[shared]
        totals[shared] -= is_mate * np.roll(marks[shared], step, axis=1)
        counts[shared] -= is_mate & np.roll(profile.counted[shared], step, axis=1)
    return Verdicts(means(totals, counts, unit)[0], counts > 0)


def smallest_pool(profile: Profile) -> int:
    """Return p = ⌊n·m / seats⌋, which the opening fixed."""
    return profile.seat.size // profile.seat_count


def scores(
    settings: Settings, profile: Profile, target: Verdicts, seed: bytes
) -> tuple[Agreements, Agreements]:
    """Return the agreements that decide a heat, and those that break its ties.

    Under `pairs`, both are on all of a seat's reviews. Under `level` they are the core and the full
    agreement, on p − 1 and p reviews that the seed picks. So a longer pool gives no advantage, and
    one lost review costs only the tie-break.
    """
    judged = profile.counted & target.exists
    if settings.contest_scoring == "pairs":
        on_all = agreements(settings, profile, target, judged, seed)
        return on_all, on_all
    turn, p = _turns_by_lot(profile, judged, seed), smallest_pool(profile)
    core = agreements(settings, profile, target, judged & (turn < p - 1), seed)
    return core, agreements(settings, profile, target, judged & (turn < p), seed)


def _turns_by_lot(profile: Profile, judged: Bools, seed: bytes) -> Ints:
    """Number each seat's judged reviews from 0, in the order of their draws."""
    cells = profile.seat.size
    draw = ranks_of_words(seed, "level", cells).reshape(profile.seat.shape)
    in_order = np.flatnonzero(judged)[np.argsort((profile.seat * cells + draw)[judged])]
    seat = profile.seat.flat[in_order]
    turn = np.zeros_like(profile.seat)
    turn.flat[in_order] = np.arange(len(seat)) - np.searchsorted(seat, seat)
    return turn


def agreements(
    settings: Settings, profile: Profile, target: Verdicts, judged: Bools, seed: bytes
) -> Agreements:
    """Compare each seat's forecast with the verdicts, on the judged reviews."""
    seat = profile.seat[judged]
    in_forecast_order = target.mean[judged][_forecast_order(settings, profile, judged, seed)]
    sizes = np.bincount(seat, minlength=profile.seat_count)
    starts = np.cumsum(sizes) - sizes

    alike, opposite = np.zeros_like(sizes), np.zeros_like(sizes)
    for size in np.flatnonzero(np.bincount(sizes)).tolist():
        seats = np.flatnonzero(sizes == size)
        # A row for each place in a forecast, and a column for each seat.
        rows = in_forecast_order[np.arange(size)[:, None] + starts[seats]]
        for place in range(size - 1):
            alike[seats] += (rows[place] > rows[place + 1 :]).sum(axis=0)
            opposite[seats] += (rows[place] < rows[place + 1 :]).sum(axis=0)
    return Agreements(alike, opposite, judged)


def _forecast_order(settings: Settings, profile: Profile, judged: Bools, seed: bytes) -> Ints:
    """Sort the reviews by seat, and then by falling prediction. Equal predictions go by the seat's
    own ranking or approval, and then by a draw."""
    cells = profile.seat.size
    if settings.ballot == "ranking":
        tie_break = profile.rank
    else:
        draw = ranks_of_words(seed, "forecast", cells).reshape(profile.seat.shape)
        tie_break = ~profile.approved * cells + draw
    by_prediction = profile.seat * (SCALE + 1) + (SCALE - profile.prediction)
    return np.argsort((by_prediction * (2 * cells) + tie_break)[judged])
