"""What a reviewer sees and sends, and what the organizer may know of it meanwhile."""

from datetime import datetime
from typing import Annotated, Any, Literal

from pydantic import BaseModel, Field

from app.schemas import limits
from app.schemas.fields import Chance, Input, Page, SubmissionId, Text

_POOL = Field(max_length=limits.POOL)


class Ballot(Input):
    """Either `ranking` or `approvals`, as the round's `ballot` says."""

    ranking: Annotated[list[SubmissionId], _POOL] | None = Field(
        None, description="The whole pool, best first.", exclude_if=lambda value: value is None
    )
    approvals: Annotated[list[SubmissionId], _POOL] | None = Field(
        None, exclude_if=lambda value: value is None
    )
    predictions: Annotated[dict[str, Chance], _POOL] = Field(
        description="For each submission: the chance that another of its reviewers approves it."
    )
    comments: Annotated[dict[str, Text], _POOL] = Field(
        {}, description="For the authors, who read them unsigned after the close."
    )


class Acknowledgement(BaseModel):
    receipt: dict[str, Any] = Field(
        description="Signed proof of what was cast. Keep it for `peerbts verify --receipt`."
    )


class PoolEntry(BaseModel):
    id: str
    title: str
    abstract: str | None
    url: str | None


class MySeat(BaseModel):
    id: int
    quota: float = Field(description="How many places on this ballot earn points.")
    max_approvals: int
    base_rate: float = Field(description="The share of this pool that the quota approves.")
    deadline: datetime | None = Field(description="The last moment at which a ballot is taken.")
    pool: list[PoolEntry]
    ballot: Ballot | None = Field(description="The latest, less anything that has left the pool.")
    etag: str = Field(description="For `If-Match` on the next ballot.")


Status = Literal["delivered", "partial", "missing", "vacated", "excused"]


class SeatProgress(BaseModel):
    seat: int
    reviewer: str | None
    submission: str | None
    status: Status = Field(
        description="`partial`: its pool has grown since its ballot. `excused`: it owes none."
    )
    pool_size: int
    deadline: datetime | None
    late: bool


class Progress(Page[SeatProgress]):
    """Totals for the round, and a page of its seats."""

    seats: int
    delivered: int
    missing: int
    late: int
    gaps: int = Field(description="Reviews that boards are short of.")
