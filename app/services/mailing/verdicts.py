"""Decide what becomes of a message that the mail server didn't take.

An answer that doesn't say whose fault it is counts against its message. But when several different
recipients are refused in a row, the fault is taken to be ours, and their messages all wait again.
One that seems to blame our account never fails its message, but holds up the others only if the
next recipient is refused too. Addresses that a stranger may have made up are no sign of an outage.
"""

import re
from dataclasses import dataclass
from datetime import timedelta

from app.mail.refusals import Deferred, NotTaken, Outage, SeemingOutage
from app.schemas.access.mail import TO_ANYBODY
from app.services.access.outbox import Attempt
from app.services.mailing.writing import Written

_REFUSALS_FOR_AN_OUTAGE = 5
_LONGEST_WAIT_SECONDS = 15 * 60
_MOST_ATTEMPTS = 300  # About three days' worth.
_MOST_POSSIBLE_COPIES = 10


@dataclass(frozen=True)
class Verdict:
    attempts: list[Attempt]
    """What to record of this message, and of any earlier ones that turn out to be blameless."""
    outage: Outage | None = None


class Judge:
    def __init__(self) -> None:
        self._in_a_row: dict[int, Attempt] = {}
        """The last attempt at each message that may have been refused through a fault of ours,
        since the server last took one."""
        self._overtaken: set[int] = set()
        """The waiting messages after whose refusal the server took another. If it refuses one of
        these again, that is about the message."""

    def taken(self, message: Written) -> Verdict:
        self._overtaken.update(
            id_ for id_, attempt in self._in_a_row.items() if attempt.new_state == "waiting"
        )
        self._overtaken.discard(message.id)
        self._in_a_row.clear()
        return Verdict([Attempt(message.round_id, message.id, "sent")])

    def refused(self, message: Written, refusal: NotTaken) -> Verdict:
        was_overtaken = message.id in self._overtaken
        attempt = _attempt(message, refusal, waits=_may_wait(message, refusal, was_overtaken))
        if was_overtaken:
            if attempt.new_state == "failed":
                self._overtaken.remove(message.id)
        elif isinstance(refusal, Outage) or (
            refusal.is_unexplained and message.kind not in TO_ANYBODY
        ):
            self._in_a_row[message.id] = attempt
            recipients = len({one.refused_at for one in self._in_a_row.values()})
            if not isinstance(refusal, Outage):
                if recipients >= _REFUSALS_FOR_AN_OUTAGE:
                    return self._take_the_blame(attempt)
            elif recipients > 1 or not isinstance(refusal, SeemingOutage):
                return Verdict([attempt], Outage(_for_any_round(attempt)))
        return Verdict([attempt])

    def _take_the_blame(self, last: Attempt) -> Verdict:
        to_mend = (
            one for one in self._in_a_row.values() if one.new_state == "failed" or one is last
        )
        mended = {one.message: one._replace(new_state="waiting") for one in to_mend}
        self._in_a_row |= mended
        cause = f"The mail server refuses one recipient after another: {_for_any_round(last)}"
        return Verdict(list(mended.values()), Outage(cause))


def _may_wait(message: Written, refusal: NotTaken, was_overtaken: bool) -> bool:
    if isinstance(refusal, Outage):
        return message.attempts < _MOST_ATTEMPTS or not was_overtaken
    if refusal.may_have_arrived:
        return message.attempts < _MOST_POSSIBLE_COPIES
    # Nothing is kept of a failed notice to somebody who has left, so nobody could send it again.
    is_in_doubt = refusal.is_unexplained and message.is_farewell
    return (isinstance(refusal, Deferred) or is_in_doubt) and message.attempts < _MOST_ATTEMPTS


def _attempt(message: Written, refusal: NotTaken, *, waits: bool) -> Attempt:
    seconds = min(2 ** min(message.attempts + 1, 20), _LONGEST_WAIT_SECONDS)
    return Attempt(
        message.round_id,
        message.id,
        "waiting" if waits else "failed",
        answer=without_tokens(refusal),
        refused_at=message.address,
        tries=message.attempts + 1,
        wait=timedelta(seconds=seconds),
    )


def _for_any_round(attempt: Attempt) -> str:
    """Return the answer without its recipient, for the log and for other rounds' organizers."""
    user = re.escape((attempt.refused_at or "").rpartition("@")[0])
    return re.sub(rf"(?<![\w.+-]){user}@[\w.-]+", "…", attempt.answer or "", flags=re.IGNORECASE)


def without_tokens(refusal: NotTaken) -> str:
    """Return a server's answer without any token. A spam filter may quote the link that it saw."""
    text = re.sub(r"=\r?\n|[\x00\ud800-\udfff]", "", str(refusal))
    return re.sub(r"pbts_\S*|(?=[A-Za-z]*[\d_-])(?<![\w-])[\w-]{30,}", "…", text)[:700]
