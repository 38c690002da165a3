"""Rate limits. Each worker counts for itself, so they bound abuse and are no exact quota."""

import math
import time
from collections import Counter, OrderedDict
from collections.abc import Hashable, Iterator
from contextlib import contextmanager

from app.schemas import limits
from app.services.context import Caller
from app.services.errors import RateLimited

_BURST_SECONDS = 20
"""A full bucket holds this many seconds' worth of requests."""
_STAFF_FACTOR = 10
"""An organizer's script, or a frontend that serves everybody, gets this many reviewers' worth."""
_RATE_WITHOUT_A_TOKEN = 2
_BURST_OF_LINKS = 600
"""A whole department may share an address, and ask in the last minutes of a call."""
_FAILURES = "failed sign-ins from your address"
_MOST_BUCKETS = 100_000


class Throttle:
    """Keeps a bucket for each token or address, which requests drain and time refills."""

    def __init__(self, reviewer_rate: float) -> None:
        self._reviewer_rate = reviewer_rate
        self._buckets: OrderedDict[Hashable, tuple[float, float]] = OrderedDict()
        """Each bucket's level, and when it was measured. The least recently used are forgotten."""
        self._uploads: Counter[Hashable] = Counter()

    def count_request(self, caller: Caller) -> None:
        rate = self._reviewer_rate * (1 if caller.role == "reviewer" else _STAFF_FACTOR)
        key = (caller.round_id, caller.token_id, caller.guest)
        self._take(key, rate, "requests with this token")

    @contextmanager
    def uploading(self, caller: Caller) -> Iterator[None]:
        """Keep one author from filling the temporary folder, or the queue for cleaning."""
        author = (caller.round_id, caller.person, caller.guest)
        if self._uploads[author] >= limits.UPLOADS_AT_ONCE:
            raise RateLimited(
                f"You have {limits.UPLOADS_AT_ONCE} uploads under way. Wait for one to end.",
                retry_after=10,
            )
        self._uploads[author] += 1
        try:
            yield
        finally:
            self._uploads[author] -= 1
            if not self._uploads[author]:
                del self._uploads[author]

    def count_failed_sign_in(self, client: str) -> None:
        self._take(("sign-in", client), _RATE_WITHOUT_A_TOKEN, _FAILURES)

    def refuse_if_locked_out(self, client: str) -> None:
        """Refuse an address that has failed to sign in too often. This counts nothing."""
        self._take(("sign-in", client), _RATE_WITHOUT_A_TOKEN, _FAILURES, cost=0)

    def count_download(self, client: str) -> None:
        self._take(("download", client), _RATE_WITHOUT_A_TOKEN, "downloads from your address")

    def count_link_request(self, client: str) -> None:
        what = "requests for links from your address"
        self._take(("link", client), _RATE_WITHOUT_A_TOKEN, what, burst=_BURST_OF_LINKS)

    def _take(self, key: Hashable, rate: float, what: str, cost: int = 1, burst: int = 1) -> None:
        """Take from the key's bucket, or refuse the request if that is empty."""
        if self._reviewer_rate == 0:  # The operator has turned all limits off.
            return
        now, capacity = time.monotonic(), max(rate * _BURST_SECONDS, burst)
        level, then = self._buckets.pop(key, (capacity, now))
        level = min(level + (now - then) * rate, capacity)
        is_empty = level < 1
        self._buckets[key] = (level if is_empty else level - cost), now
        if len(self._buckets) > _MOST_BUCKETS:
            self._buckets.popitem(last=False)
        if is_empty:
            wait = math.ceil((1 - level) / rate)
            raise RateLimited(f"There were too many {what}. Slow down.", retry_after=wait)
