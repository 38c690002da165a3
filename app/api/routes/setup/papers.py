from typing import Annotated

from fastapi import Header, Query, Request, Response
from fastapi.responses import StreamingResponse

from app.api.bodies import spooled_body
from app.api.downloads import download
from app.api.parameters import PathSubmission, UploadName
from app.api.roles import Organizer, OrganizerOrReviewer, Reviewer
from app.api.routing import documented, file_content, file_upload, router
from app.schemas import limits
from app.schemas.setup.papers import FileNames, Matches, StoredPaper, UploadOptions
from app.services.errors import WrongState
from app.services.reviewing import reading
from app.services.setup import paper_matches, paper_uploads, papers, submissions

routes = router("Papers")

_PAPER = "/submissions/{id:path}/paper"
_NO_SCRIPTS = "sandbox; default-src 'none'"


@routes.put(_PAPER, openapi_extra=file_upload("%PDF-1.7 …", limits.PAPER_BYTES))
async def put_paper(
    request: Request, caller: Organizer, submission: PathSubmission, name: UploadName = None
) -> StoredPaper:
    """Keeps a copy of the PDF without its metadata. After the opening this is a correction, which
    is logged with the copy's hash, and counted if the round is open. Sending the same file again
    changes nothing."""
    async with caller.read() as tx:
        await submissions.get(tx, submission)
    async with spooled_body(request, limits.PAPER_BYTES) as upload:
        return await paper_uploads.take_one(caller, submission, upload, name)


@routes.get(
    _PAPER, response_class=Response, responses={200: file_content("%PDF-1.7 …", "application/pdf")}
)
async def get_paper(
    caller: OrganizerOrReviewer,
    submission: PathSubmission,
    if_none_match: Annotated[str, Header(description="An `ETag`, for a 304 if it holds.")] = "",
) -> Response:
    """For its authors, and for those who review it once the round has opened. Any other reviewer
    gets what an unknown id gets."""
    paper = await reading.find(caller, submission)
    headers = {"ETag": f'"{paper.sha256}"', "Content-Security-Policy": _NO_SCRIPTS}
    if headers["ETag"] in if_none_match or if_none_match == "*":
        return Response(status_code=304, headers=headers)
    answer = download(papers.read(caller, paper), f"{paper.sha256[:8]}.pdf", "application/pdf")
    answer.headers.update(headers | {"Content-Length": str(paper.size)})
    return answer


@routes.delete(_PAPER, status_code=204)
async def remove_paper(caller: Organizer, submission: PathSubmission) -> None:
    """After the opening this is a correction."""
    async with caller.write() as tx:
        await papers.remove(tx, submission)


@routes.post("/papers", openapi_extra=file_upload("PK …", limits.ZIP_BYTES))
async def add_papers(
    request: Request, caller: Organizer, options: Annotated[UploadOptions, Query()]
) -> Matches:
    """Takes a ZIP of papers, under the names that conference systems and web forms give them. A
    file that can't be used is listed in `unmatched`, and the others still come in. A match with a
    `doubt` is a guess, so try `dry_run` first."""
    limit = limits.ZIP_BYTES if options.name is None else limits.PAPER_BYTES
    async with spooled_body(request, limit) as upload:
        return await paper_uploads.take_many(caller, upload, options)


@routes.post("/papers/matches")
async def match_file_names(caller: Organizer, given: FileNames) -> Matches:
    """Says where files of these names would go, and changes nothing."""
    async with caller.read() as tx:
        return await paper_matches.by_names(tx, given.files)


@routes.delete("/papers", status_code=204, openapi_extra=documented(WrongState))
async def remove_all_papers(caller: Organizer) -> None:
    """Deletes a closed round's papers permanently. The round still verifies."""
    async with caller.write() as tx:
        await papers.remove_all_after_the_close(tx)


@routes.get(
    "/me/papers",
    response_class=StreamingResponse,
    responses={200: file_content("PK …", "application/zip")},
    openapi_extra=documented(WrongState),
)
async def download_my_papers(caller: Reviewer) -> Response:
    """A ZIP of all the papers that you review, named by their titles."""
    async with caller.read() as tx:
        return download(await reading.zip_of_theirs(tx), "papers.zip", "application/zip")
