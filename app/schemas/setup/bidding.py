"""What a reviewer sees and sends while a round takes bids."""

from typing import Annotated, Literal, Required

from pydantic import BaseModel, Field, with_config
from typing_extensions import TypedDict

from app.schemas import limits
from app.schemas.fields import NO_OTHER_FIELDS, Input, SubmissionId, Topics
from app.schemas.setup.bids import GivenBid


class OpenToBids(BaseModel):
    id: str
    title: str
    abstract: str | None
    topics: list[str]
    bid: float | Literal["conflict", "forced"] | None = Field(
        description="Yours: `yes` shows as 2, `maybe` as 1 and `no` as -1. `forced` means that the "
        "organizer has given it to you."
    )


_PASSED_OVER = Field(description="Passed over.")


@with_config(NO_OTHER_FIELDS)
class MyBid(TypedDict, total=False):
    """A bid on a `submission`, or an item of your list with its `id`."""

    submission: SubmissionId
    id: SubmissionId
    bid: Required[GivenBid | None]
    title: Annotated[str, _PASSED_OVER]
    abstract: Annotated[str | None, _PASSED_OVER]
    topics: Annotated[list[str], _PASSED_OVER, Field(max_length=limits.TOPICS, fail_fast=True)]


class BidsSaved(BaseModel):
    saved: int


class NewTopics(Input):
    topics: Topics
    offered: list[str] = Field([], max_length=1_000, description="Passed over.", fail_fast=True)


class MyTopics(BaseModel):
    topics: list[str]
    offered: list[str] = Field(description="The submissions' topics, the commonest first.")
