"""Pieces of the sentences that users read."""

from collections.abc import Sequence
from datetime import UTC, datetime, timedelta

MOST_NAMED = 20


def short_list(names: Sequence[str]) -> str:
    """Join the first few names with commas, and say how many more there are."""
    named = ", ".join(names[:MOST_NAMED])
    more = len(names) - MOST_NAMED
    return f"{named} and {more} more" if more > 0 else named


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"


def time_in_words(moment: datetime) -> str:
    """Write a time in UTC, and also as a day if it is that day's end anywhere on Earth."""
    in_utc = moment.astimezone(UTC)
    if (in_utc.hour, in_utc.minute) == (11, 59):
        day = in_utc - timedelta(hours=12)
        return f"{in_utc:%Y-%m-%d %H:%M} UTC (the end of {day:%A, %Y-%m-%d}, anywhere on Earth)"
    return f"{in_utc:%A, %Y-%m-%d %H:%M} UTC"
