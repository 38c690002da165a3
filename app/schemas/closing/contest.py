"""What came of the prediction contest."""

from typing import Annotated, Literal

from pydantic import BaseModel, Field

from app.mechanism.decision import TicketEffect

ContestPart = Literal["scored", "tie_break", "left_out"]
_FullAgreement = Annotated[
    int | None,
    Field(
        description="Under level scoring, it breaks ties. It is on one review more than "
        "`agreement`, which is then the core agreement."
    ),
]


class HeatSeat(BaseModel):
    seat: int
    agreement: int | None = Field(description="Null with no ballot.")
    full_agreement: _FullAgreement = None


class Heat(BaseModel):
    """The seats that competed for one lottery slot, in the order drawn."""

    seats: list[HeatSeat]
    winner: int | None = Field(description="A seat, or null if none delivered a ballot.")
    submission: str | None = Field(description="What the winner backs.")
    effect: TicketEffect


class SeatAgreement(BaseModel):
    """How well a seat's predictions foresaw the order that the other reviewers gave."""

    seat: int
    reviewer: str | None
    submission: str | None = Field(description="What the seat backs.")
    agreement: int | None = Field(
        description="`pairs_alike` less `pairs_opposite`; null with no ballot."
    )
    pairs_alike: int
    pairs_opposite: int
    heat: int | None = Field(description="From 1; null if it was drawn for none.")
    won: bool
    full_agreement: _FullAgreement = None


class MyHeat(BaseModel):
    size: int
    best_agreement: int | None = Field(description="The winner's; null if nobody delivered.")
    won: bool
    effect: TicketEffect | None = Field(description="What came of your win; null if you didn't.")


class MyContest(BaseModel):
    summary: str = Field(description="All of this in plain words, to show as it is.")
    agreement: int | None = Field(
        description="`pairs_alike` less `pairs_opposite`; null with no ballot."
    )
    pairs_alike: int = Field(description="Pairs that you predicted in the others' order.")
    pairs_opposite: int
    better_than: float | None = Field(description="The share of other ballots that agreed less.")
    heat: MyHeat | None = Field(description="Null if you were drawn for none.")
    full_agreement: _FullAgreement = None
