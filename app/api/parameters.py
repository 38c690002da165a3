"""The kinds of path and query parameter that many routes take."""

from typing import Annotated

from fastapi import Depends, Path, Query

from app.schemas import limits
from app.schemas.fields import Address, Name, SubmissionId
from app.schemas.setup.papers import FileName
from app.services.paging import CURSOR_PATTERN, PageRequest


async def _page_request(
    limit: Annotated[int, Query(ge=1, le=limits.PAGE)] = 100,
    after: Annotated[
        str | None, Query(pattern=CURSOR_PATTERN, description="The last page's `next`.")
    ] = None,
) -> PageRequest:
    return PageRequest.parse(limit, after)


Paging = Annotated[PageRequest, Depends(_page_request)]
PathNumber = Annotated[int, Path(ge=0, le=2**31 - 1)]
PathSubmission = Annotated[SubmissionId, Path(alias="id")]
PathAddress = Annotated[Address, Path(alias="email")]
UploadName = Annotated[FileName | None, Query(description="What a refusal calls the file.")]
Search = Annotated[
    Name | None, Query(alias="q", description="Only those that hold all these words.")
]
