"""Submissions and their authors."""

from typing import Annotated, NotRequired

from pydantic import BaseModel, Field, StrictBool, with_config
from pydantic.json_schema import SkipJsonSchema
from typing_extensions import TypedDict

from app.schemas import limits
from app.schemas.fields import (
    NO_OTHER_FIELDS,
    NOT_TOO_WIDE,
    Address,
    Input,
    Name,
    SubmissionId,
    Text,
    Title,
    Topics,
    Url,
    optional,
)
from app.schemas.sent_back import read_only
from app.schemas.setup.papers import Paper


@with_config(NO_OTHER_FIELDS)
class Author(TypedDict):
    """An author. Without an address, they can't review or be checked for conflicts."""

    email: NotRequired[Address | None]
    name: NotRequired[Name | None]


# Only the first bad author is reported, or a request could hold millions of faults.
_Authors = Annotated[
    list[Annotated[Author, NOT_TOO_WIDE]], Field(max_length=limits.AUTHORS, fail_fast=True)
]


class NewSubmission(Input):
    id: SubmissionId
    title: Title
    authors: _Authors
    reviewer: Address | None = Field(
        None,
        description="Who reviews on its behalf. Left out: the first author with an address. "
        "Null: nobody, and the submission is exempt.",
    )
    reviewer_named: StrictBool = Field(
        True,
        description="False: `reviewer` is passed over, as if left out. A reviewer who was named "
        "keeps the seat under `max_seats_per_person`.",
    )
    abstract: Text | None = None
    url: Url | None = None
    topics: Topics | None = Field(None, description="Left out: they stay as they are, or none.")
    withdrawn: StrictBool | None = Field(
        None, description="True withdraws it. Left out: it stays as it is, or is not withdrawn."
    )
    paper: Paper | None = Field(None, description="Passed over. A paper has a route of its own.")
    submitter: Name | None = Field(None, description="Passed over.")


class Correction(Input):
    """The parts to change. Those that are left out stay."""

    title: Title = optional()
    abstract: Text | None = optional()
    url: Url | None = optional()
    topics: Topics = optional()
    id: SubmissionId = read_only()
    authors: _Authors = read_only()
    reviewer: Address | None = read_only()
    reviewer_named: StrictBool = read_only()
    withdrawn: StrictBool = read_only()
    paper: Paper | None = read_only()
    submitter: Address | None = read_only()


class PostedAuthor(TypedDict, total=False):
    email: str | None
    name: str | None


class Submission(BaseModel):
    id: str
    title: str
    authors: list[PostedAuthor]
    reviewer: str | None
    reviewer_named: bool | SkipJsonSchema[None] = Field(
        None,
        description="Whether the organizer chose `reviewer`. Given under `max_seats_per_person`.",
        exclude_if=lambda value: value is None,
    )
    abstract: str | None
    url: str | None
    topics: list[str]
    withdrawn: bool
    paper: Paper | None = None
    submitter: str | None = Field(None, description="Who sent it in, if it came by the call.")
