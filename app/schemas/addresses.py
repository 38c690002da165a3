"""Check an e-mail address or an OpenReview profile id, and give it its one spelling.

Releases up to 0.2.0 checked only an address's outline, so a round may hold one that is refused or
respelt today. In that round it still names its owner, as it was stored: see `holding`.
"""

import re
import unicodedata
from collections.abc import Container, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import lru_cache

from app.schemas import limits

PLAIN = (
    r"[a-z0-9_+'=%-]+(?:\.[a-z0-9_+'=%-]+)*"
    r"@(?=.{1,63}$)(?:[a-z0-9]+(?:-[a-z0-9]+)*\.)+[a-z]+"
)
"""Addresses that are sure to pass the library's check, which takes fifty times as long. Postgres
reads this pattern too."""

_PLAIN = re.compile(PLAIN)
_PART = r"[^\s\x00-\x1f@,;:<>()\[\]\\\"]+"
_OUTLINE = re.compile(rf"{_PART}@{_PART}\.{_PART}(?<=\w)")
_PROFILE = re.compile(rf"~{_PART}[0-9]")
_INVISIBLE = dict.fromkeys(map(ord, "\u00ad\u200b\u200e\u200f\u2060\ufeff"))

# What autocorrect, a PDF or an East Asian keyboard puts in the place of what was meant.
_LOOK_ALIKES: dict[int, str] = {
    **dict.fromkeys(map(ord, "\u2018\u2019\u201a\u201b\u2032\u2035\u00b4"), "'"),
    **dict.fromkeys(map(ord, "\u02b9\u02bb\u02bc\u02bd\u02c8\u02ca\ua78c"), "'"),
    **dict.fromkeys(map(ord, "\u201c\u201d\u201e\u201f\u2033\u00ab\u00bb\u2039\u203a"), '"'),
    **dict.fromkeys(map(ord, "\u2010\u2011\u2012\u2013\u2014\u2015\u2212"), "-"),
    **dict.fromkeys(map(ord, "\u2024\u3002\uff61"), "."),
    # Marks of the text's direction, which show as nothing.
    **dict.fromkeys([*range(0x202A, 0x202F), *range(0x2066, 0x206A)], ""),
    # Ligatures, and the wide forms of ASCII.
    **{
        code: unicodedata.normalize("NFKC", chr(code))
        for code in [*range(0xFB00, 0xFB07), *range(0xFF01, 0xFF5F)]
    },
}

_held: ContextVar[Container[str] | None] = ContextVar("held_addresses", default=())


class MayBeHeld(Exception):
    """An address would be refused or respelt, unless the round holds it, which is not known yet."""


@contextmanager
def holding(addresses: Container[str] | None) -> Iterator[None]:
    """Have `address` take these as they are, within the block. With None, it raises MayBeHeld at
    the first address for which that matters, so that other requests need no look-up."""
    before = _held.set(addresses)
    try:
        yield
    finally:
        _held.reset(before)


def address(text: str) -> str:
    """Return the one spelling of an e-mail address (lower case) or OpenReview profile id."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", text.translate(_INVISIBLE))
    text = text.strip()
    if len(text) > limits.ADDRESS_LENGTH:
        raise ValueError(f"{text!r:.80} is not an e-mail address")
    as_typed = text.lower()
    if _PLAIN.fullmatch(as_typed):
        return as_typed
    if _PROFILE.fullmatch(text):
        return text

    meant = without_look_alikes(as_typed)
    fault = _fault_in(meant) if _OUTLINE.fullmatch(meant) else ""
    if (fault is not None or meant != as_typed) and _is_held(as_typed):
        return as_typed
    if fault is not None:
        raise ValueError(f"{text!r:.80} is not an e-mail address. {fault}".rstrip(". "))
    return meant


def without_look_alikes(text: str) -> str:
    """Straighten curled apostrophes, and put ASCII for other signs that only look like it."""
    return text if text.isascii() else text.translate(_LOOK_ALIKES)


def _is_held(text: str) -> bool:
    if not _OUTLINE.fullmatch(text):
        return False  # No release took it.
    held = _held.get()
    if held is None:
        raise MayBeHeld
    return text in held


@lru_cache(maxsize=10_000)
def _fault_in(email: str) -> str | None:
    """Say why no mail could reach the address, if so. This never asks the DNS.

    The library's own spelling is not used, since it would split people who are stored already.
    """
    import email_validator  # Few addresses get this far, and it is slow to load.

    if "{" in email or "}" in email:  # The standard allows them, but they only ever mark a group.
        return "Braces stand for several addresses. Write each one out"
    rest, _, top_level = email.rpartition(".")
    if top_level in email_validator.SPECIAL_USE_DOMAIN_NAMES:
        email = f"{rest}.org"  # Trials and intranets use .test, .local and the like.
    try:
        email_validator.validate_email(email, check_deliverability=False)
    except email_validator.EmailNotValidError as error:
        return str(error)
    return None
