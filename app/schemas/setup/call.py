"""The call for papers, and the submissions that authors make for themselves."""

from datetime import datetime
from typing import Annotated

from pydantic import BaseModel, Field, StrictBool

from app.audit.terms import MissingBallot
from app.schemas import limits
from app.schemas.fields import (
    NOT_TOO_WIDE,
    Address,
    Input,
    MailAddress,
    Moment,
    SubmissionId,
    Text,
    Title,
    Topics,
    Url,
)
from app.schemas.sent_back import read_only
from app.schemas.setup.papers import Paper
from app.schemas.setup.rounds import Contact, PaperRule
from app.schemas.setup.submissions import Author, PostedAuthor


class Call(BaseModel):
    """What anybody may know of a round that has a call."""

    name: str
    call: str | None
    submissions_until: datetime
    open: bool
    papers: PaperRule
    contact: Contact | None
    topics: list[str] = Field(description="Those to choose from. With none, any are taken.")
    reviews_per_submission: int = Field(description="About as many are owed for each submission.")
    deadline: datetime | None = Field(description="That of the reviews.")
    missing_ballot: MissingBallot
    lottery_slots: int


class MyCall(BaseModel):
    email: str
    name: str | None
    submissions_until: datetime = Field(description="With any more time that you were given.")
    open: bool


class NewMoreTime(Input):
    email: MailAddress
    until: Moment


class MoreTime(BaseModel):
    email: str
    until: datetime


class CallStatus(BaseModel):
    open: bool
    submitted: int = Field(description="How many came by the call, and are not withdrawn.")
    extensions: list[MoreTime]
    disk_used: int = Field(description="By the round's papers, in bytes.")
    disk_limit: int = Field(description="Past this, authors' uploads are refused.")
    warnings: list[str]


class NewOwnSubmission(Input):
    title: Title
    abstract: Text | None
    authors: Annotated[
        list[Annotated[Author, NOT_TOO_WIDE]], Field(max_length=limits.OWN_AUTHORS, fail_fast=True)
    ] = Field(description="If you are not among them, you are put first.")
    reviewer: Address | None = Field(
        None,
        description="The author who reviews on its behalf. Left out: whoever does so now, or you.",
    )
    topics: Topics = Field([], description="Of those that the call offers, if it offers any.")
    url: Url | None = None


class OwnSubmissionChange(NewOwnSubmission):
    id: SubmissionId = read_only()
    submitter: Address | None = read_only()
    withdrawn: StrictBool = read_only()
    paper: Paper | None = Field(None, description="Passed over. A paper has a route of its own.")
    editable: StrictBool = read_only()
    warnings: list[str] = Field([], max_length=100, fail_fast=True, description="Passed over.")


class OwnSubmission(BaseModel):
    id: str
    title: str
    abstract: str | None
    authors: list[PostedAuthor]
    reviewer: str | None = Field(description="Who reviews on its behalf, if anybody does.")
    topics: list[str]
    url: str | None
    submitter: str | None = Field(description="Null if the organizer entered it.")
    withdrawn: bool
    paper: Paper | None
    editable: bool = Field(description="Whether you can change or withdraw it now.")
    warnings: list[str] = Field(description="Of what would show reviewers who wrote it.")
