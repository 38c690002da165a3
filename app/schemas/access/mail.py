"""The kinds of message that the service sends."""

from typing import Literal

from pydantic import BaseModel, Field

from app.schemas.fields import Address, Input

MailingKind = Literal["invitation", "reminder", "decision"]
"""The kinds of message that an organizer sends to many people at once."""

MessageKind = Literal[
    MailingKind, "link", "pool_grown", "receipt", "address_changed", "alias_added", "handed_over"
]


class SignIn(Input):
    email: Address


class LinkRequested(BaseModel):
    detail: str = "If that address is in this round, a link is on its way to it."


class MailSetup(BaseModel):
    has_server: bool = Field(description="If not, mail goes to a Maildir, and reaches nobody.")
    public_url: str | None = Field(description="Where the links in messages lead.")
