"""One way to write each record, so that its hash means something."""

import hashlib
from datetime import UTC, datetime

import msgspec

_ENCODER = msgspec.json.Encoder(order="sorted")


class Record(msgspec.Struct, forbid_unknown_fields=True):
    """Part of a stored format. Keys are ASCII and numbers are integers below 2^53."""


def canonical(value: object) -> bytes:
    """RFC 8785. For records, that comes down to sorted keys and no white space."""
    return _ENCODER.encode(value)


def digest(value: object) -> str:
    return hashlib.sha256(canonical(value)).hexdigest()


def optional_timestamp(moment: datetime | None) -> str | None:
    return None if moment is None else timestamp(moment)


def timestamp(moment: datetime) -> str:
    """RFC 3339 in UTC at a fixed width, so that such times compare correctly as text."""
    return moment.astimezone(UTC).isoformat(timespec="microseconds").replace("+00:00", "Z")
