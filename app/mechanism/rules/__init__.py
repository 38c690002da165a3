"""The strategyproof rules that can fill the k − d quality slots.

To add one, write a module with a `select` function, and name it here and in `RuleName`.
"""

from collections.abc import Callable

from app.mechanism.model import Profile, RuleName, Settings
from app.mechanism.quota import Nominations
from app.mechanism.rules import peer_nomination
from app.mechanism.rules.selection import Selection

Rule = Callable[[Settings, Profile, Nominations, bytes], Selection]

RULES: dict[RuleName, Rule] = {
    "peer_nomination": peer_nomination.select,
}
