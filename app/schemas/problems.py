"""Refusals, as RFC 9457 problem documents."""

from pydantic import BaseModel, Field


class Fault(BaseModel):
    message: str
    location: str | None = Field(None, description="Such as `body[2].title`, or `line 14`.")
    line: int | None = Field(None, description="In an imported file.")
    code: str | None = Field(None, description="On a blocker: a stable name for its kind.")


class Problem(BaseModel):
    type: str = "about:blank"
    title: str
    status: int
    code: str = Field(description="Stable: branch on this.")
    detail: str = Field(description="What went wrong, and what to do.")
    errors: list[Fault] = []
