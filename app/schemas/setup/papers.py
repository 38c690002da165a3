"""Submissions' PDFs, and which file is whose."""

from typing import Annotated

from pydantic import BaseModel, Field

from app.schemas import limits
from app.schemas.fields import Input, Url

FileName = Url
"""A file's name, with any folders before it."""


class Paper(BaseModel):
    """A PDF as it is served, which is without its metadata."""

    size: int = Field(description="In bytes.")
    pages: int
    sha256: str


class StoredPaper(Paper):
    warnings: list[str]


class UploadOptions(Input):
    dry_run: bool = Field(False, description="Check and match everything, and keep nothing.")
    name: FileName | None = Field(None, description="The body is one PDF of this name, and no ZIP.")


class FileNames(Input):
    files: Annotated[list[FileName], Field(max_length=limits.ZIP_FILES, fail_fast=True)]


class MatchedFile(BaseModel):
    file: str
    submission: str
    doubt: str | None = Field(
        None,
        description="Given if the match is a guess, and says what it rests on.",
        exclude_if=lambda value: value is None,
    )


class UnmatchedFile(BaseModel):
    file: str
    reason: str
    candidates: list[str] = Field([], description="The submissions that it may belong to.")
    unclear: bool = Field(False, description="True if the title on its first page could settle it.")


class Matches(BaseModel):
    matched: list[MatchedFile]
    unmatched: list[UnmatchedFile]
    missing: list[str] = Field(description="The submissions that would still have no paper.")
    warnings: list[str]
