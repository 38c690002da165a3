"""Refusals, as RFC 9457 problem documents."""

from typing import Annotated

from pydantic import BaseModel, Field

Hint = Annotated[
    str | None,
    Field(
        description="For an integrator: the routes and parameters that help. Left out if none.",
        exclude_if=lambda value: value is None,
    ),
]


class MapAdvice(BaseModel):
    """What a page needs to let somebody say which column is which."""

    columns: list[str] = Field(description="The headers that the file has.")
    fields: list[str] = Field(description="What a column can be mapped to.")
    required: list[str] = Field(description="The fields that must have a column.")
    suggested: list[str] = Field(description="A guess, as values for the option `map`.")


class Fault(BaseModel):
    message: str = Field(description="In words that a chair or a reviewer can read as they are.")
    hint: Hint = None
    location: str | None = Field(None, description="Such as `body[2].title`, or `row 4, cell C4`.")
    line: int | None = Field(None, description="In an imported file, as a text editor counts.")
    row: int | None = Field(None, description="In an imported table, as a spreadsheet counts.")
    sheet: str | None = Field(None, description="In an imported workbook.")
    cell: str | None = Field(None, description="Such as `C4`, where one cell is at fault.")
    mapping: MapAdvice | None = Field(None, description="Where a table's columns aren't known.")
    code: str | None = Field(None, description="A stable name for its kind, where that helps.")


class Problem(BaseModel):
    type: str = "about:blank"
    title: str
    status: int
    code: str = Field(description="Stable: branch on this.")
    detail: str = Field(description="What went wrong, and what to do, in words to show to people.")
    hint: Hint = None
    errors: list[Fault] = []
