"""Erasing a person's name and addresses."""

from typing import Self

from pydantic import BaseModel, Field, model_validator

from app.schemas.fields import (
    Address,
    Input,
    Name,
)


class Erasure(Input):
    """Whom to erase. Give either `email` or `name`."""

    email: Address | None = None
    name: Name | None = Field(None, description="For an author who has no address.")

    @model_validator(mode="after")
    def _one_of_the_two(self) -> Self:
        if bool(self.email) == bool(self.name):
            raise ValueError("Give either an address or a name")
        return self


class Erased(BaseModel):
    addresses: int
    authorships: int
