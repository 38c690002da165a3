"""Bids and affinity scores."""

from typing import Annotated, Any, Literal

from pydantic import BaseModel, PlainValidator, WithJsonSchema, with_config
from typing_extensions import TypedDict

from app.mechanism.model import SCALE
from app.schemas import limits
from app.schemas.fields import NO_OTHER_FIELDS, Address, SubmissionId, four_decimals, scaled

BidValue = int | Literal["conflict", "forced"]
"""A bid as it is stored: a score in units of 1/SCALE, a conflict, or a forced pair."""

BID_WORDS: dict[str, BidValue] = {
    "yes": 2 * SCALE,
    "maybe": SCALE,
    "none": 0,
    "no": -SCALE,
    "conflict": "conflict",
    "forced": "forced",
}


def bid_value(given: Any) -> BidValue:
    """Read a bid that is given as a word or as a number."""
    if given is None or isinstance(given, str):
        word = (given or "none").strip().casefold()
        if word not in BID_WORDS:
            raise ValueError(f"A bid is a number, or one of {', '.join(BID_WORDS)}")
        return BID_WORDS[word]
    return scaled(four_decimals(given, -limits.BID, limits.BID))


_SCHEMA = {
    "description": "`yes` is 2, `maybe` 1, `none` 0 and `no` -1. `forced` must be assigned.",
    "anyOf": [
        {"enum": [*BID_WORDS, None]},
        {"type": "number", "minimum": -limits.BID, "maximum": limits.BID},
    ],
}
GivenBid = Annotated[BidValue, PlainValidator(bid_value), WithJsonSchema(_SCHEMA)]


@with_config(NO_OTHER_FIELDS)
class NewBid(TypedDict):
    reviewer: Address
    submission: SubmissionId
    bid: GivenBid


class Bid(BaseModel):
    reviewer: str | None
    submission: str
    bid: float | Literal["forced"]
