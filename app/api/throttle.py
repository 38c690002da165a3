"""Rate limits. Each worker counts for itself, so they bound abuse and are no exact quota."""

import math
import time
from collections import OrderedDict
from collections.abc import Hashable

from app.services.context import Caller
from app.services.errors import RateLimited

_BURST_SECONDS = 20
"""A full bucket holds this many seconds' worth of requests."""
_STAFF_FACTOR = 10
"""An organizer's script, or a frontend that serves everybody, gets this many reviewers' worth."""
_RATE_WITHOUT_A_TOKEN = 2
_FAILURES = "failed sign-ins from your address"
_MOST_BUCKETS = 100_000


class Throttle:
    """Keeps a bucket for each token or address, which requests drain and time refills."""

    def __init__(self, reviewer_rate: float) -> None:
        self._reviewer_rate = reviewer_rate
        self._buckets: OrderedDict[Hashable, tuple[float, float]] = OrderedDict()
        """Each bucket's level, and when it was measured. The least recently used are forgotten."""

    def count_request(self, caller: Caller) -> None:
        rate = self._reviewer_rate * (1 if caller.role == "reviewer" else _STAFF_FACTOR)
        self._take((caller.round_id, caller.token_id), rate, "requests with this token")

    def count_failed_sign_in(self, client: str) -> None:
        self._take(("sign-in", client), _RATE_WITHOUT_A_TOKEN, _FAILURES)

    def refuse_if_locked_out(self, client: str) -> None:
        """Refuse an address that has failed to sign in too often. This counts nothing."""
        self._take(("sign-in", client), _RATE_WITHOUT_A_TOKEN, _FAILURES, cost=0)

    def count_download(self, client: str) -> None:
        self._take(("download", client), _RATE_WITHOUT_A_TOKEN, "downloads from your address")

    def count_link_request(self, client: str) -> None:
        self._take(("link", client), _RATE_WITHOUT_A_TOKEN, "requests for links from your address")

    def _take(self, key: Hashable, rate: float, what: str, cost: int = 1) -> None:
        """Take from the key's bucket, or refuse the request if that is empty."""
        if self._reviewer_rate == 0:  # The operator has turned all limits off.
            return
        now, capacity = time.monotonic(), max(rate * _BURST_SECONDS, 1)
        level, then = self._buckets.pop(key, (capacity, now))
        level = min(level + (now - then) * rate, capacity)
        is_empty = level < 1
        self._buckets[key] = (level if is_empty else level - cost), now
        if len(self._buckets) > _MOST_BUCKETS:
            self._buckets.popitem(last=False)
        if is_empty:
            wait = math.ceil((1 - level) / rate)
            raise RateLimited(f"There were too many {what}. Slow down.", retry_after=wait)
