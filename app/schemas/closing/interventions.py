"""What was changed in a round while it was open."""

from datetime import datetime
from typing import Literal

from pydantic import BaseModel, Field


class MyIntervention(BaseModel):
    """A change that touched a seat or a submission of yours. It names nobody."""

    type: str
    time: datetime
    by: Literal["organizer", "reviewer"]
    seat: int | None = Field(description="Your seat, if it was about that.")
    submission: str | None = Field(description="One that the seat reviewed; with no seat, yours.")


class Interventions(BaseModel):
    """The changes, counted by type of event. `round.closed` counts if the close was forced."""

    counts: dict[str, int]
    by_organizer: dict[str, int]
    by_reviewer: dict[str, int]
    items: dict[str, int] = Field(description="How many reviews or seats those events name in all.")
    names: dict[str, str] = Field({}, description="What to call each type, for a participant.")
    mine: list[MyIntervention] | None = Field(description="Null unless you are a participant.")
