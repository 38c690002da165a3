"""People, volunteers, aliases and seats."""

from typing import Annotated, NotRequired

from pydantic import BaseModel, Field, with_config
from typing_extensions import TypedDict

from app.schemas import limits
from app.schemas.fields import (
    NO_OTHER_FIELDS,
    Address,
    Input,
    Name,
    Number,
    Topics,
    optional,
)
from app.schemas.sent_back import read_only


@with_config(NO_OTHER_FIELDS)
class Volunteer(TypedDict):
    email: Address
    name: NotRequired[Name | None]
    topics: NotRequired[Topics]


class PersonChange(Input):
    """The parts to change. Those that are left out stay."""

    email: Address = optional()
    name: Name | None = optional()
    seats: Annotated[list[Number], Field(max_length=limits.SUBMISSIONS, fail_fast=True)] = (
        read_only()
    )


class Person(BaseModel):
    email: str
    name: str | None
    seats: list[int] = Field(description="The ids of the seats that they hold.")


@with_config(NO_OTHER_FIELDS)
class NewAlias(TypedDict):
    email: Address
    alias: Address


class Alias(BaseModel):
    email: str
    alias: str


class Seat(BaseModel):
    id: int
    reviewer: str | None = Field(description="Null once the person has been erased.")
    submission: str | None = Field(description="What it backs; null for a volunteer.")
    topics: list[str] = Field([], description="At first, those of the submission that it backs.")
