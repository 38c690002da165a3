"""Importing and exporting files."""

from typing import Literal

from pydantic import BaseModel, Field

from app.schemas.committee import Added
from app.schemas.fields import Input, Name

ImportKind = Literal["submissions", "reviewers", "conflicts", "bids", "assignments"]
DecimalMark = Literal["point", "comma"]
Separator = Literal["comma", "semicolon"]
ExportKind = Literal[
    "assignments",
    "progress",
    "decisions",
    "scores",
    "log",
    "hotcrp-decisions",
    "openreview-decisions",
]


class ImportOptions(Input):
    dry_run: bool = Field(False, description="Check and count everything, and keep nothing.")
    encoding: Name | None = Field(None, description="Where it isn't Unicode or Windows-1252.")
    sheet: Name | None = Field(None, description="Where several sheets of a workbook would fit.")
    decimal: DecimalMark | None = Field(None, description="Where `1,234` could be read two ways.")
    as_scores: bool = Field(False, description="OpenReview values of -1, 0 and 1 are scores.")


class ExportOptions(Input):
    separator: Separator = Field(
        "comma", description="`semicolon` also gives decimal commas. Not for the two uploads."
    )
    accept: Name | None = Field(None, description="The other system's name for an acceptance.")
    reject: Name | None = Field(None, description="Its name for a rejection.")


class Imported(BaseModel):
    dry_run: bool
    format: str = Field(description="What the file was recognized as.")
    encoding: str | None
    separator: str | None
    sheet: str | None
    rows: int
    changes: dict[ImportKind, Added] = Field(description="A file of bids may hold conflicts too.")
    warnings: list[str]
