"""Who reviews what."""

from typing import Annotated, NotRequired

from pydantic import BaseModel, Field, StrictBool, with_config
from typing_extensions import TypedDict

from app.schemas.fields import NO_OTHER_FIELDS, Address, Input, Number, SubmissionId


class AssignmentOptions(Input):
    seed: Number | None = Field(
        None,
        description="Makes the random choices repeatable. With `one_way`, leave it out: whoever "
        "guesses it can work out the circle.",
    )
    use_bids: StrictBool = Field(True, description="False: at random, but for forced pairs.")
    use_topics: StrictBool = Field(
        False, description="Where there is no bid, shared topics count, and rare ones most."
    )
    use_text: StrictBool = Field(
        False,
        description="Where there is no bid, people get submissions whose titles and abstracts are "
        "like their own. A refill that leaves this out does as the stored assignment did.",
    )
    one_way: StrictBool = Field(
        False,
        description="People stand on a secret circle and review only the half ahead of them, so "
        "no two holders of seats review each other. Forced pairs are exempt. A refill keeps the "
        "stored assignment's circle, whatever this says.",
    )
    keep_clusters: StrictBool = Field(
        False, description="Submissions stay in their clusters, and new ones are placed."
    )


@with_config(NO_OTHER_FIELDS)
class NewReview(TypedDict):
    seat: Number
    submission: SubmissionId
    reviewer: NotRequired[
        Annotated[Address | None, Field(description="If given, it must be the seat's holder.")]
    ]


class AssignedReview(BaseModel):
    seat: int
    reviewer: str | None
    submission: str


class BidsMet(BaseModel):
    score: float = Field(description="The sum of the assigned pairs' bids.")
    wanted: int = Field(description="Reviews with a bid above 0.")
    neutral: int
    unwanted: int


class TopicsMet(BaseModel):
    matching_reviews: int = Field(description="Reviews whose reviewer shares a topic with it.")
    unmatched: list[str] = Field(description="The submissions that got no such review.")


class AssignmentSummary(BaseModel):
    submissions: int
    seats: int
    people: int = Field(description="How many hold seats.")
    reviews: int
    pool_sizes: dict[int, int] = Field(description="How many seats have a pool of each size.")
    mutual_reviews: int = Field(description="Couples of people who review each other.")
    allied_seats: int = Field(
        description="Couples of seats on one board, where one's holder is an author of the "
        "submission that the other backs."
    )
    bids: BidsMet | None = Field(description="Null where there are none.")
    topics: TopicsMet | None = Field(None, description="Null where no submission has any.")
    one_way: bool
    used_text: bool
    warnings: list[str] = []
    faults: list[str] = Field([], description="If it is out of date: the first 20 ways in which.")
