"""What each version of the audit format adds to the one before.

A round uses the lowest version that can describe it, so that the verifiers of older releases still
read it. New kinds of event are not listed here, since each declares its own `since`.
"""

from collections.abc import Mapping, Set
from functools import cache
from typing import NamedTuple

from msgspec import UNSET


class Version(NamedTuple):
    derivation: int
    """The newest derivation that it has."""
    settings: Set[str]
    """A round needs it if one of these, or of its new terms, is not the default at the opening."""
    fields: Mapping[str, Set[str]]
    """The fields that it adds to the terms and to older events. They are UNSET before it."""


VERSIONS = {
    1: Version(derivation=1, settings=set(), fields={}),
    2: Version(
        derivation=2,
        settings={
            *("equivalent_domains", "max_seats_per_person", "bidding_until"),
            *("instructions", "comments", "release"),
        },
        fields={
            "terms": {"lottery", "access"},
            "round.frozen": {"rows"},
            "round.closed": {"interventions"},
        },
    ),
    3: Version(
        derivation=3,
        settings=set(),
        fields={"terms": {"contest_scoring", "lottery_floor"}, "submission.corrected": {"paper"}},
    ),
}


def version_for(derivation: int, settings: Set[str]) -> int:
    """Return the lowest version that has the derivation and all of these settings."""
    first = min(number for number, one in VERSIONS.items() if one.derivation >= derivation)
    added = {name: number for number, one in VERSIONS.items() for name in one.settings}
    added |= added_fields("terms")
    return max([first, *(added.get(name, 1) for name in settings)])


@cache
def added_fields(kind: str) -> Mapping[str, int]:
    """Map each field that was added to "terms", or to a type of event, to its first version."""
    return {name: number for number, one in VERSIONS.items() for name in one.fields.get(kind, ())}


def version_of(kind: str, record: object) -> int:
    """Return the lowest version that has all the fields that the record states."""
    added = added_fields(kind).items()
    return max((since for name, since in added if getattr(record, name) is not UNSET), default=1)


def lacking(kind: str, record: object, version: int) -> list[str]:
    """List the fields that the record must state in that version, and doesn't."""
    added = sorted(added_fields(kind).items())
    return [name for name, since in added if since <= version and getattr(record, name) is UNSET]
