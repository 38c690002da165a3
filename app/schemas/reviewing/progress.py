"""Which seats have delivered. An organizer may know this much of an open round."""

from datetime import datetime
from typing import Literal

from pydantic import BaseModel, Field

from app.schemas.fields import Page

SeatStatus = Literal["delivered", "partial", "missing", "vacated", "excused"]
SeatFilter = Literal["awaited", "late"]


class SeatProgress(BaseModel):
    seat: int
    reviewer: str | None
    submission: str | None
    status: SeatStatus = Field(
        description="`partial`: its pool has grown since its ballot. `excused`: it owes none."
    )
    pool_size: int
    deadline: datetime | None
    late: bool
    recusals: int = Field(0, description="How many its holder has recused from.")
    has_bid: bool = Field(
        False, description="Whether its holder has a bid, or declared a conflict."
    )


class Progress(Page[SeatProgress]):
    """Totals for the round, and a page of its seats."""

    submissions: int = Field(0, description="Those that are not withdrawn.")
    without_a_paper: int = Field(0, description="Those of them that have no PDF.")
    seats: int
    delivered: int
    partial: int = Field(description="Those of the delivered whose pools have grown since.")
    missing: int
    excused: int = Field(description="Seats that have reviews but owe none. Vacate them to refill.")
    late: int
    gaps: int = Field(description="Reviews that boards are short of.")
    have_bid: int | None = Field(None, description="Seats, in a draft that has `bidding_until`.")
    warnings: list[str] = Field([])
