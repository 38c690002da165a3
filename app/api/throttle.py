"""Rate limits. Each worker counts for itself, so they bound abuse and are no exact quota."""

import math
import time
from collections import OrderedDict
from collections.abc import Hashable

from app.services.context import Caller
from app.services.errors import RateLimited

_BURST_SECONDS = 20
_STAFF = 10
"""An organizer's script, or a frontend that serves everybody, gets this many reviewers' worth."""
_STRANGER_RATE = 2
_FAILURES = "failed sign-ins from your address"
_MOST_KEYS = 100_000


class Throttle:
    """A token bucket for each key. The least recently used are forgotten."""

    def __init__(self, reviewer_rate: float) -> None:
        self._reviewer_rate = reviewer_rate
        self._buckets: OrderedDict[Hashable, tuple[float, float]] = OrderedDict()

    def count_request(self, caller: Caller) -> None:
        rate = self._reviewer_rate * (1 if caller.role == "reviewer" else _STAFF)
        self._take((caller.round_id, caller.token), rate, "requests with this token")

    def count_failed_sign_in(self, client: str) -> None:
        self._take(("sign-in", client), _STRANGER_RATE, _FAILURES)

    def check_sign_ins(self, client: str) -> None:
        self._take(("sign-in", client), _STRANGER_RATE, _FAILURES, cost=0)

    def count_download(self, client: str) -> None:
        self._take(("download", client), _STRANGER_RATE, "downloads from your address")

    def _take(self, key: Hashable, rate: float, what: str, cost: int = 1) -> None:
        if not self._reviewer_rate:
            return
        now, burst = time.monotonic(), max(rate * _BURST_SECONDS, 1)
        level, then = self._buckets.pop(key, (burst, now))
        level = min(level + (now - then) * rate, burst)
        self._buckets[key] = (level - cost if level >= 1 else level), now
        if len(self._buckets) > _MOST_KEYS:
            self._buckets.popitem(last=False)
        if level < 1:
            wait = math.ceil((1 - level) / rate)
            raise RateLimited(f"There were too many {what}. Slow down.", retry_after=wait)
