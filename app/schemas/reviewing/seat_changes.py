"""Changes to one seat of an open round: recusals, handovers and extensions."""

from pydantic import Field

from app.schemas.fields import Address, Input, Moment, Name, SubmissionId
from app.schemas.setup.people import Seat


class Recusal(Input):
    submission: SubmissionId


class Handover(Input):
    email: Address
    name: Name | None = None


class HandedOver(Seat):
    dropped: list[str] = Field(description="What the new holder may not review: gaps to refill.")
    warnings: list[str] = Field(
        [], description="Of reviews that are now mutual, in a one-way round."
    )


class Extension(Input):
    deadline: Moment
