"""What one person may know of a closed round."""

from pydantic import BaseModel, Field
from pydantic.json_schema import SkipJsonSchema

from app.schemas.closing.contest import ContestPart, MyContest
from app.schemas.closing.results import Decision


class Scoring(BaseModel):
    """score = information_score + prediction_score; stake = (score / 2)^exponent / m."""

    reference_prediction: float
    shadow: float = Field(description="That prediction, moved towards your own approval.")
    peer_approved: bool
    information_score: float = Field(description="How near the shadow came to the peer's approval.")
    prediction_score: float = Field(description="How near your prediction came to it.")
    score: float
    stake: float | SkipJsonSchema[None] = Field(
        None,
        description="Your chance of this board's ticket. Left out in a contest, which has none.",
        exclude_if=lambda value: value is None,
    )


class MyReview(BaseModel):
    submission: str
    title: str
    approved: bool
    prediction: float
    scoring: Scoring | None = Field(description="Null where fewer than three reviews came.")
    in_the_contest: ContestPart | None = Field(
        None, description="Under level scoring: the part that this review had in your score."
    )
    ticket_won: bool = Field(description="This board's ticket was yours, and was drawn.")


class MySeatResult(BaseModel):
    id: int
    submission: str | None
    pseudonym: int = Field(description="Its row in the public bundle's `inputs`.")
    reviews: list[MyReview]
    contest: MyContest | None = Field(None, description="In a round with `lottery: contest`.")


class MyDecision(Decision):
    comments: list[str]
    withheld_comments: int = Field(0, description="How many more the organizer has withheld.")


class MyResult(BaseModel):
    seats: list[MySeatResult]
    submissions: list[MyDecision]
