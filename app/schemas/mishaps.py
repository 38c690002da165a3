"""Putting an open round right, and what may follow its close."""

from datetime import datetime
from typing import Annotated, Self

from pydantic import BaseModel, Field, model_validator

from app.schemas import limits
from app.schemas.assignments import AssignedReview, AssignmentOptions
from app.schemas.committee import Seat
from app.schemas.fields import Address, Input, Moment, Name, Number, SubmissionId, Title

_Seats = Annotated[list[Number], Field(max_length=limits.SUBMISSIONS)]


class Recusal(Input):
    submission: SubmissionId


class Handover(Input):
    email: Address
    name: Name | None = None


class HandedOver(Seat):
    dropped: list[str] = Field(description="What the new holder may not review: gaps to refill.")


class Extension(Input):
    deadline: Moment


class RefillOptions(AssignmentOptions):
    vacate: _Seats = Field([], description="Seats that have dropped out. All their reviews move.")
    spare: _Seats = Field([], description="Seats that keep their reviews, and get no more.")


class Refilled(BaseModel):
    added: list[AssignedReview]
    unfilled: dict[str, int] = Field(description="Submissions that nobody is left to review.")


class NewAcceptance(Input):
    submission: SubmissionId
    reason: Title


class Acceptance(BaseModel):
    submission: str
    reason: str
    salt: str = Field(description="With the reason, it gives the digest in the log.")
    recorded_at: datetime
    note: str = "Accepted at the chair's discretion, outside the mechanism and its guarantees."


class Erasure(Input):
    """One of the two."""

    email: Address | None = None
    name: Name | None = Field(None, description="For an author who has no address.")

    @model_validator(mode="after")
    def _one_of_the_two(self) -> Self:
        if bool(self.email) == bool(self.name):
            raise ValueError("Give either `email` or `name`")
        return self


class Erased(BaseModel):
    addresses: int
    authorships: int
