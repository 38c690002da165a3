"""Write each record in exactly one way, so that equal records have equal hashes."""

import hashlib
from collections.abc import Iterable
from datetime import UTC, datetime
from typing import Any

import msgspec

_ENCODER = msgspec.json.Encoder(order="sorted")


class Record(msgspec.Struct, forbid_unknown_fields=True):
    """The base of the stored formats' records. Keys are ASCII, and numbers integers below 2^53."""


def canonical(value: object) -> bytes:
    """Encode the value as RFC 8785 JSON, which for records means sorted keys and no white space."""
    return _ENCODER.encode(value)


def digest(value: object) -> str:
    """Return the SHA-256 of the value's canonical JSON, in hexadecimal."""
    return hashlib.sha256(canonical(value)).hexdigest()


def encoded_list(rows: Iterable[bytes]) -> Any:
    """Join encoded rows into a JSON list that a record can hold, to save encoding them again."""
    return msgspec.Raw(b"[%b]" % b",".join(rows))


def optional_timestamp(moment: datetime | None) -> str | None:
    return None if moment is None else timestamp(moment)


def timestamp(moment: datetime) -> str:
    """Format a time as RFC 3339 in UTC. The width is fixed, so times compare correctly as text."""
    return moment.astimezone(UTC).isoformat(timespec="microseconds").replace("+00:00", "Z")
