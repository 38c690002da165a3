"""What a reviewer sees and sends. `Draft` is the API's name for an unsent ballot."""

from collections.abc import Set
from datetime import datetime
from typing import Annotated, Self

from pydantic import BaseModel, Field

from app.schemas import limits
from app.schemas.fields import Chance, Input, SubmissionId, Text, at_most_keys
from app.schemas.setup.papers import Paper

_POOL = Field(max_length=limits.POOL)
_Predictions = Annotated[dict[str, Chance], _POOL, at_most_keys(limits.POOL)]
_Comments = Annotated[dict[str, Text], _POOL, at_most_keys(limits.POOL)]


class Draft(Input):
    """Any part of a ballot."""

    ranking: Annotated[list[SubmissionId], _POOL] | None = Field(
        None, description="The whole pool, best first.", exclude_if=lambda value: value is None
    )
    approvals: Annotated[list[SubmissionId], _POOL] | None = Field(
        None, exclude_if=lambda value: value is None
    )
    predictions: _Predictions = Field({})
    comments: _Comments = Field(
        {}, description="For the authors, who read them unsigned after the release."
    )

    def limited_to(self, pool: Set[str]) -> Self:
        """Return a copy without the submissions that are not in the pool."""
        return self.model_copy(
            update={
                "ranking": self.ranking and [item for item in self.ranking if item in pool],
                "approvals": self.approvals and [item for item in self.approvals if item in pool],
                "predictions": {k: v for k, v in self.predictions.items() if k in pool},
                "comments": {k: v for k, v in self.comments.items() if k in pool},
            }
        )


class Ballot(Draft):
    """A whole ballot. It has either `ranking` or `approvals`, as the round's `ballot` says."""

    predictions: _Predictions = Field(
        description="For each submission: the chance that another of its reviewers approves it."
    )


class PoolEntry(BaseModel):
    id: str
    title: str
    abstract: str | None
    url: str | None
    paper: Paper | None = None
    corrected_at: datetime | None = Field(
        None, description="When the organizer last changed one of these, if after the opening."
    )
    added: bool = Field(False, description="Whether it joined the pool after the opening.")


class MySeat(BaseModel):
    id: int
    volunteer: bool = Field(False, description="Whether it reviews on behalf of no submission.")
    excused: bool = Field(False, description="It owes no ballot, as what it backs was withdrawn.")
    quota: float = Field(description="How many places on this ballot earn points.")
    max_approvals: int
    base_rate: float = Field(description="The share of this pool that the quota approves.")
    deadline: datetime | None = Field(description="The last moment at which a ballot is taken.")
    pool: list[PoolEntry]
    ballot: Ballot | None = Field(description="The latest, less anything that has left the pool.")
    sealed: bool = Field(
        False, description="A ballot from before a change of address counts, but is not shown."
    )
    draft: Draft | None = Field(description="Saved since that ballot. It never counts.")
    etag: str = Field(description="For `If-Match` on the next ballot.")
