"""Partition (Alon, Fischer, Procaccia and Tennenholtz): clusters get slots by their size alone."""

from fractions import Fraction

from app.mechanism.model import Profile, Settings
from app.mechanism.quota import Nominations
from app.mechanism.rules import clusters
from app.mechanism.rules.selection import Selection


def select(
    settings: Settings, profile: Profile, nominations: Nominations, seed: bytes
) -> Selection:
    sizes = clusters.live_sizes(profile)
    shares = [Fraction(settings.quality_slots * size, sum(sizes) or 1) for size in sizes]
    return clusters.best_of_each(settings, profile, clusters.apportion(shares, seed), seed)
