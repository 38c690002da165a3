"""Tell the organizer what to expect of a round of this size, when reviewers disagree."""

from app.mechanism import contest
from app.mechanism.model import Settings
from app.mechanism.rules import LOTTERIES, RULES
from app.schemas.problems import Fault
from app.schemas.setup.rounds import Expectations, SizeRange
from app.simulation.forecast import Sizes, quality_size

_SHORTFALL = 0.1
_SMALLEST_STRONG_POOL = 5
_COSTLY_FLOOR = 0.5
"""A floor is warned of if it takes this much of the reward for care."""


def of_round(settings: Settings, sizes: Sizes) -> Expectations:
    size = _size_range(settings, sizes)
    warnings = [_size_warning(settings, size)] if RULES[settings.rule].follows_quota else []
    return Expectations(size_range=size, warnings=warnings + lottery_warnings(settings, sizes))


def _size_range(settings: Settings, sizes: Sizes) -> SizeRange:
    if RULES[settings.rule].needs_clusters:
        slots = settings.quality_slots
        return SizeRange(mean=slots, low=slots, high=slots)
    return quality_size(settings, sizes)


def _size_warning(settings: Settings, size: SizeRange) -> str:
    slots = settings.quality_slots
    warning = (
        f"Reviewers who disagree as much as is usual would select {size.low} to {size.high} for "
        f"the {slots} quality slots, nine times in ten."
    )
    if size.mean <= (1 - _SHORTFALL) * slots:
        warning += (
            f" On average that is {size.mean:g}, which falls {1 - size.mean / slots:.0%} short. A "
            f"round that opens with {RULES['impartial_borda'].title} fills them, give or take one."
        )
    return warning


def lottery_warnings(settings: Settings, sizes: Sizes) -> list[str]:
    return _contest_warnings(settings, sizes) + _floor_warnings(settings)


def _floor_warnings(settings: Settings) -> list[str]:
    """Weigh the places below the floor against all those from which a win would add something."""
    n, last = settings.submissions, settings.last_place_above_the_floor
    if settings.lottery_slots == 0 or last == n:
        return []
    if last <= settings.quality_slots:
        return [
            "The floor leaves no reward for care: all work above it is selected for its quality, "
            "so the slots for good reviewing will stay empty. Lower the floor."
        ]
    cost = (n - last) / (n - settings.quality_slots)
    if cost < _COSTLY_FLOOR:
        return []
    return [
        f"The floor takes away {cost:.0%} of the reward for care: a slot for good reviewing can "
        f"add work only down to place {last} of {n}, and the first {settings.quality_slots} are "
        "selected anyway. A lower floor would fill more of these slots."
    ]


def _contest_warnings(settings: Settings, sizes: Sizes) -> list[str]:
    pool, warnings = _smallest_pool(settings, sizes), []
    if not _has_heats(settings) or pool < contest.SMALLEST_POOL:
        return []
    if pool < _SMALLEST_STRONG_POOL:
        warnings.append(
            f"Some reviewers get only {pool} submissions, so the contest's reward for care is "
            "weak: a guess wins too often. Raise the number of reviews until each gets at least "
            f"{_SMALLEST_STRONG_POOL}."
        )
    is_uneven = pool * sizes.seats < sizes.submissions * settings.reviews_per_submission
    if is_uneven and settings.contest_scoring == "pairs":
        warnings.append(
            f"Some reviewers get {pool} submissions and others {pool + 1}. The contest counts "
            "pairs of submissions, so those with more will win most of its slots. Level "
            "scoring prevents that."
        )
    return warnings


def contest_blockers(settings: Settings, sizes: Sizes) -> list[Fault]:
    if not _has_heats(settings):
        return []
    blockers, d, pool = [], settings.lottery_slots, _smallest_pool(settings, sizes)
    if contest.heat_size(sizes.backing, d) < contest.SMALLEST_HEAT:
        message = (
            f"The contest needs {contest.SMALLEST_HEAT * max(d, 4)} submissions with a reviewer "
            f"of their own, to hold a heat for each of its {d} slots, and the round has "
            f"{sizes.backing}. Use fewer slots for good reviewing if there are 8 or more, or else "
            f"the {LOTTERIES['rbts'].title}."
        )
        hint = 'Lower `lottery_slots`, or set `lottery: "rbts"`.'
        blockers.append(Fault(code="heats_too_small", message=message, hint=hint))
    if pool < contest.SMALLEST_POOL:
        message = (
            "The contest compares pairs of submissions, but some reviewers would get fewer than "
            "two. Raise the number of reviews, or have fewer extra reviewers."
        )
        hint = "Raise `reviews_per_submission`, or DELETE volunteers' seats."
        blockers.append(Fault(code="pools_too_small", message=message, hint=hint))
    elif settings.contest_scoring == "level" and pool < contest.SMALLEST_LEVEL_POOL:
        message = (
            f"Level scoring needs {contest.SMALLEST_LEVEL_POOL} submissions for every reviewer, "
            f"and some would get {pool}. Raise the number of reviews, have fewer extra reviewers, "
            "or turn level scoring off."
        )
        hint = 'Raise `reviews_per_submission`, or set `contest_scoring: "pairs"`.'
        blockers.append(Fault(code="pools_too_small", message=message, hint=hint))
    return blockers


def _has_heats(settings: Settings) -> bool:
    return LOTTERIES[settings.lottery].has_heats and settings.lottery_slots > 0


def _smallest_pool(settings: Settings, sizes: Sizes) -> int:
    return sizes.submissions * settings.reviews_per_submission // sizes.seats
