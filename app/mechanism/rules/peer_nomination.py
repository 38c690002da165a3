"""PeerNomination (Lev, Mattei, Turrini and Zhydkov; paper, section 3.2).

A submission's fate depends on its own board alone, which is why no author can sway it.
"""

from app.mechanism.model import Profile, Settings
from app.mechanism.quota import Nominations
from app.mechanism.rules.selection import Selection


def select(
    settings: Settings, profile: Profile, nominations: Nominations, seed: bytes
) -> Selection:
    """Choose each submission whose points are at least half the reviews that it received."""
    points = nominations.points.sum(axis=1)
    threshold = profile.received * (nominations.unit // 2)
    chosen = (points >= threshold) & (profile.received > 0)
    return Selection(chosen, points, threshold, nominations.unit)
