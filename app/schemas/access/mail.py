"""The kinds of message that the service sends."""

from typing import Literal, get_args

from pydantic import BaseModel, Field

from app.schemas.fields import Address, Input

MailingKind = Literal["invitation", "reminder", "decision"]
"""The kinds of message that an organizer sends to many people at once."""

_WithALink = Literal[MailingKind, "link", "pool_grown", "reinstated"]
_Notice = Literal[
    "address_changed",
    "alias_added",
    "handed_over",
    "reviews_taken",
    "authorship_taken",
    "erased",
    "access_changed",
]
MessageKind = Literal[_WithALink, "receipt", _Notice]

WITH_A_LINK: tuple[MessageKind, ...] = get_args(_WithALink)
"""These go to their person's address at the time of sending."""
NOTICES: tuple[MessageKind, ...] = get_args(_Notice)
"""These warn of a change by the organizer, and go to the address that their person had before."""


class SignIn(Input):
    email: Address


class LinkRequested(BaseModel):
    detail: str = "If that address is in this round, a link is on its way to it."


class MailSetup(BaseModel):
    has_server: bool = Field(description="If not, mail goes to a Maildir, and reaches nobody.")
    public_url: str | None = Field(description="Where the links in messages lead.")
