"""Tell what a submission's status or decision means, in any system's spelling."""

import re
from functools import lru_cache
from typing import Literal

from app.formats.cells.text import letters_of

Meaning = Literal["live", "out", "draft", "decided", "unknown"]
"""`out` comes in as withdrawn, and a `draft` is left out. The others are reviewed."""

_OUT = re.compile(r"withdr[ae]w|deskreject|reject(ed|ion)?desk|deleted|cancell?ed|retracted")
_NOT_REALLY = re.compile(
    r"(not|non|un|never)(withdr|desk|delet|cancel)|(?<!by)(?<!s)request|pend|rever"
)
_NAME_OF_THOSE_OUT = re.compile(
    r"(withdrawn|withdrawals?|deskreject(s|ed|ions)?|deleted)(papers|submissions)?"
)
_DRAFT = re.compile(r"draft|unsubmitted|notsubmitted")
_DECIDED = re.compile(r"(conditional(ly)?)?(accept|reject|confirmed)")
_LIVE = re.compile(
    r"submitted|submission|received|active|new|open|valid|pending|none|undecided|unspecified"
    r"|(no|awaiting)decision|(under|in|awaiting)review|ipaddress"  # Qualtrics: a real response.
)


@lru_cache(maxsize=256)
def meaning_of(status: str) -> Meaning:
    letters = letters_of(status)
    if _OUT.search(letters):
        return "unknown" if _NOT_REALLY.search(letters) else "out"
    # HotCRP once wrote `inprogress`. With a space, it may as well describe the reviewing.
    if _DRAFT.fullmatch(letters) or status == "inprogress":
        return "draft"
    if _DECIDED.match(letters):
        return "decided"
    return "live" if _LIVE.fullmatch(letters) or not status.strip("- ") else "unknown"


@lru_cache(maxsize=256)
def names_those_that_are_out(name: str) -> bool:
    """Say whether a sheet or track is called just `Withdrawn`, `Desk rejects` or the like."""
    return _NAME_OF_THOSE_OUT.fullmatch(letters_of(name)) is not None
