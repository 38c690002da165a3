"""Importing an organizer's files."""

from typing import Literal

from pydantic import BaseModel, Field

from app.schemas.batches import Added
from app.schemas.fields import Address, Input, Name, Text

ImportKind = Literal["submissions", "reviewers", "conflicts", "bids", "assignments"]
DecimalMark = Literal["point", "comma"]


class ImportOptions(Input):
    dry_run: bool = Field(False, description="Check and count everything, and keep nothing.")
    sample: bool = Field(False, description="Answer with the first records too, to show them.")
    encoding: Name | None = Field(None, description="Such as `cp1250`, if it isn't Unicode.")
    sheet: Name | None = Field(None, description="Read only this sheet, or this list in JSON.")
    map: list[Text] = Field(
        [],
        max_length=100,
        description="`FIELD:HEADER`, to say which column gives a field, as in "
        "`author_emails:Team`. It may repeat, also for one field. `:HEADER` passes over a column, "
        "and `FIELD:` reads that field from none.",
    )
    reviewer: Address | None = Field(None, description="Whose bids, if the file doesn't say.")
    decimal: DecimalMark | None = Field(None, description="Where `1,234` could be read two ways.")
    as_scores: bool = Field(False, description="OpenReview values of -1, 0 and 1 are scores.")


class Imported(BaseModel):
    dry_run: bool
    format: str = Field(description="What the file was recognized as.")
    encoding: str | None
    separator: str | None
    sheet: str | None = Field(description="The first of `sheets`.")
    sheets: list[str] = Field(
        description="The sheets that were read, or the list in JSON with several."
    )
    columns_used: list[str]
    columns_passed_over: list[str]
    fields_read: dict[str, str] = Field(
        {}, description="The field that each column gave, by header."
    )
    rows: int
    changes: dict[ImportKind, Added] = Field(description="A file of bids may hold conflicts too.")
    warnings: list[str]
    sample: list[dict[str, str]] | None = Field(
        None,
        description="If asked for: the first 100 records, as they were understood.",
        exclude_if=lambda value: value is None,
    )
