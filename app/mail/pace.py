"""Decide how fast to send, and how long to wait after an outage."""

_LARGEST_BATCH = 100
_LOWEST_RATE = 0.25
_GROWTH_IN_A_SECOND = 1.1
_LONGEST_PAUSE_SECONDS = 30


class Pace:
    """Keeps to the operator's rate, and below what the server will take.

    The rate halves when the server stops a flow of mail, and creeps back up while it takes them.
    It starts afresh once all have gone. A batch's tokens are made before it is sent, so batches
    start small, and last about a second.
    """

    def __init__(self, highest_rate: float) -> None:
        self._highest_rate = self._rate_reached = highest_rate
        self.rate = highest_rate
        """Messages a second."""
        self.batch_size = 1
        self.outages = 0
        """How many there have been since the server last took a message."""

    def note_taken(self) -> None:
        self.outages = 0

    def note_empty_queue(self) -> None:
        self.rate = self._rate_reached = self._highest_rate
        self.batch_size = 1

    def note_batch(self, messages: int, seconds: float) -> None:
        """Note a batch that went through with no outage."""
        self._rate_reached = messages / seconds
        self.batch_size = max(min(2 * messages, int(self._rate_reached), _LARGEST_BATCH), 1)
        self.rate = min(self.rate * _GROWTH_IN_A_SECOND ** min(seconds, 1), self._highest_rate)

    def note_outage(self) -> float:
        """Slow down, and return how many seconds to pause."""
        if self.outages == 0:
            halved = max(min(self.rate, self._rate_reached) / 2, _LOWEST_RATE)
            self.rate = min(halved, self._highest_rate)
        self.batch_size = 1
        self.outages += 1
        return min(2.0 ** min(self.outages - 1, 10), _LONGEST_PAUSE_SECONDS)
