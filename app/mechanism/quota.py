"""PeerNomination's quota, and what it makes of each place on a ballot (paper, section 3.2)."""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from app.mechanism.model import SCALE, Bools, Ints, Profile, Settings
from app.mechanism.randomness import WORD, words


@dataclass(frozen=True)
class Nominations:
    """For each review: its points, in 1/`unit`, and the yes or no that RBTS scores."""

    points: Ints
    approved: Bools
    unit: int


def point_unit(settings: Settings) -> int:
    """Return the denominator in which quotas and points are whole numbers."""
    return settings.submissions * SCALE


def scaled_quota(settings: Settings, pool_size: int) -> int:
    """q = (k − d) / n × p + slack, kept within 0 and p, in point units."""
    raw = settings.quality_slots * pool_size * SCALE + settings.slack * settings.submissions
    return min(max(raw, 0), pool_size * point_unit(settings))


def quota(settings: Settings, pool_size: int) -> Fraction:
    return Fraction(scaled_quota(settings, pool_size), point_unit(settings))


def quota_ceiling(settings: Settings, pool_size: int) -> int:
    """⌈q⌉, but at least one where there is anything to approve."""
    ceiling = -(-scaled_quota(settings, pool_size) // point_unit(settings))
    return min(max(ceiling, 1), pool_size)


def max_approvals(settings: Settings, pool_size: int) -> int:
    return pool_size if settings.approval_limit == "none" else quota_ceiling(settings, pool_size)


def nominate(settings: Settings, profile: Profile, seed: bytes) -> Nominations:
    unit = point_unit(settings)
    if settings.ballot == "approval":
        return Nominations(profile.approved * np.int64(unit), profile.approved, unit)

    size = profile.ballot_size
    quotas = [scaled_quota(settings, p) for p in range(int(size.max()) + 1)]
    points = np.clip(np.array(quotas)[size] - (profile.rank - 1) * unit, 0, unit) * profile.counted

    # The boundary place is approved when word / 2^64 < its fraction, that is, when the word is
    # below the fraction × 2^64 rounded up.
    limits = np.array([-(-(q % unit) * WORD // unit) for q in quotas], dtype=np.uint64)
    heads = words(seed, "coin", size.size).reshape(size.shape) < limits[size]
    approved = (points == unit) | ((points > 0) & heads)

    if settings.fraction == "coin":
        points = approved * np.int64(unit)
    return Nominations(points, approved, unit)
