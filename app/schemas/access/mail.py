"""The kinds of message that the service sends."""

from typing import Literal, get_args

from pydantic import BaseModel, Field

from app.schemas.fields import Address, Input

MailingKind = Literal["invitation", "reminder", "decision"]
"""The kinds of message that an organizer sends to many people at once."""

_AboutASubmission = Literal[
    "submitted", "edited", "paper_received", "withdrawn", "overwritten", "named", "duty_moved"
]
_OfTheCall = Literal["guest_link", "more_time", _AboutASubmission]
_WithALink = Literal[MailingKind, "link", "pool_grown", "reinstated", _OfTheCall]
_Notice = Literal[
    "address_changed",
    "alias_added",
    "handed_over",
    "reviews_taken",
    "authorship_taken",
    "erased",
    "access_changed",
    "unnamed",
]
MessageKind = Literal[_WithALink, "receipt", _Notice]

WITH_A_LINK: tuple[MessageKind, ...] = get_args(_WithALink)
"""These go to their person's address at the time of sending."""
NOTICES: tuple[MessageKind, ...] = get_args(_Notice)
"""These warn of a change by somebody else, and go to the address that their person had before."""
OF_THE_CALL: tuple[MessageKind, ...] = get_args(_OfTheCall)
ABOUT_A_SUBMISSION: tuple[MessageKind, ...] = get_args(_AboutASubmission)
"""The detail of these is the submission's id."""
TO_ANYBODY: tuple[MessageKind, ...] = ("guest_link", "named", "duty_moved", "unnamed", "withdrawn")
"""These can go to an address that a stranger has made up."""
CAUSED_BY_ANYBODY: tuple[MessageKind, ...] = (*ABOUT_A_SUBMISSION, "guest_link", "unnamed")
"""A call is open to the world, so there may be a flood of these."""


class SignIn(Input):
    email: Address


class LinkRequested(BaseModel):
    detail: str = "If that address is in this round, a link is on its way to it."


class MailSetup(BaseModel):
    has_server: bool = Field(description="If not, mail goes to a Maildir, and reaches nobody.")
    public_url: str | None = Field(description="Where the links in messages lead.")
