"""What an organizer has the service send."""

from datetime import datetime
from typing import Annotated

from pydantic import BaseModel, Field

from app.schemas import limits
from app.schemas.access.mail import MailingKind, MessageKind
from app.schemas.fields import Address, Input, Text

_Recipients = Annotated[list[Address], Field(max_length=limits.PAGE, fail_fast=True)]


class NewMailing(Input):
    kind: MailingKind = Field(
        description="An invitation goes to all reviewers, a reminder to those who owe something, "
        "and a decision to all reviewers and authors."
    )
    text: Text | None = Field(None, description="Your own paragraph.")
    to: _Recipients | None = Field(None, description="Only these, of those whom it would go to.")


class PreviewRequest(Input):
    kind: MessageKind
    text: Text | None = None
    to: _Recipients | None = None


class Preview(BaseModel):
    """The message that a made-up participant would get. Its link leads nowhere."""

    subject: str
    body: str
    recipients: int | None = Field(description="How many would get it now, if you can send it now.")


class FailedMessage(BaseModel):
    email: str | None
    kind: MessageKind
    error: str


class Retried(BaseModel):
    queued: int = Field(description="How many messages will be sent again.")


class Mailing(BaseModel):
    id: int
    kind: MailingKind
    text: str | None
    created_at: datetime
    sent: int = Field(description="Taken by the mail server. Later bounces go to the operator.")
    waiting: int
    failed: int
    failures: list[FailedMessage] = Field(
        description="The first 100 whose person has not been reached since. `mailings/failures` "
        "has all."
    )
    delay: str | None = Field(description="Why messages are waiting, if any was put off.")
