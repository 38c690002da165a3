"""Closing a round, and what came of it."""

from datetime import datetime

from pydantic import BaseModel, Field, StrictBool

from app.mechanism.decision import TicketEffect
from app.schemas.fields import Input, Page, Title


class Beacon(BaseModel):
    """A drand relay's answer, as it stands. Only these two of its fields are read."""

    round: int = Field(strict=True, ge=0, lt=2**53)
    signature: str = Field(max_length=400)


class Closing(Input):
    force: StrictBool = Field(False, description="Close although ballots could still come.")
    beacon: Beacon | None = Field(None, description="For `drand`, where no relay is in reach.")
    value: Title | None = Field(None, description="For `announced`: what the source gave.")


class DrawnTicket(BaseModel):
    board: str = Field(description="The submission whose reviews yielded it.")
    seat: int | None = Field(description="Null on a blank.")
    submission: str | None = Field(description="What that seat backs.")
    effect: TicketEffect


class Result(BaseModel):
    selected: list[str]
    by_quality: list[str]
    by_lottery: list[str] = Field(description="Those that only the lottery selected.")
    disqualified: list[str]
    tickets: list[DrawnTicket] = Field(description="Empty in a contest: see `result/heats`.")
    secret: str
    commitment: str
    public_value: str | None = Field(description="The beacon's randomness, or the announced value.")
    closed_at: datetime
    warnings: list[str]


class Decision(BaseModel):
    id: str
    title: str
    points: float
    threshold: float | None = Field(
        description="Null in a cluster that got no slot, and under `impartial_borda`."
    )
    place: int | None = Field(
        description="From 1, under `impartial_borda`, unless withdrawn. Two may share one."
    )
    reviews: int
    selected: bool
    by_quality: bool
    by_lottery: bool
    discretionary: bool = Field(description="Accepted by the chair, outside the mechanism.")
    from_waiting_list: bool = Field(
        description="Accepted by the chair, in the order of the places."
    )
    next_in_line: bool = Field(description="It has the best place of those that are still waiting.")
    accepted: bool = Field(description="Selected, or accepted by the chair in either way.")
    withdrawn: bool
    disqualified: bool
    cluster: int | None = Field(description="Under a partition rule, where points are mean marks.")
    pseudonym: int = Field(description="Its row in the public bundle's `boards`.")


class ScoredReview(BaseModel):
    seat: int
    submission: str
    approved: bool
    prediction: float
    reference: int | None
    peer: int | None
    score: float | None
    stake: float | None = Field(description="Null in a contest.")


class ReviewerAccuracy(BaseModel):
    reviewer: str | None
    reviews: int
    mean_absolute_difference: float | None


class Accuracy(Page[ReviewerAccuracy]):
    """How far predictions were from the share of all a submission's reviews that approved it."""

    reviews: int
    mean_absolute_difference: float | None = Field(description="Over all reviews.")
