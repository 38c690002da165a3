"""The chair's own acceptances, after the close."""

from datetime import datetime

from pydantic import BaseModel, Field

from app.schemas.fields import (
    Input,
    SubmissionId,
    Title,
)
from app.schemas.sent_back import read_only


class NewAcceptance(Input):
    submission: SubmissionId
    reason: Title
    salt: str = read_only()
    recorded_at: datetime = read_only()
    from_waiting_list: bool = read_only()
    note: str = read_only()


class Acceptance(BaseModel):
    submission: str
    reason: str
    salt: str = Field(description="With the reason, it gives the digest in the log.")
    recorded_at: datetime
    from_waiting_list: bool = Field(
        False, description="Under `impartial_borda`: no submission with a better place is waiting."
    )
    note: str = "Accepted at the chair's discretion, outside the mechanism and its guarantees."
