from typing import Annotated

from fastapi import Query, Request, Response
from fastapi.responses import StreamingResponse

from app.api.access import Organizer
from app.api.routing import csv_answer, download, notes, read_body, router
from app.schemas import limits
from app.schemas.imports import ExportKind, ExportOptions, Imported, ImportKind, ImportOptions
from app.services import exports, imports
from app.services.errors import Frozen, WrongState

routes = router("Files")

_FILE = {
    "required": True,
    "description": "The file's bytes: CSV, TSV, .xlsx or JSON. The content type is not read.",
    "content": {
        "application/octet-stream": {
            "schema": {"type": "string", "format": "binary"},
            "example": "id,title,authors\n17,Impartial selection,ana@example.org;ben@example.org\n",
        }
    },
}


@routes.post(
    "/imports/{kind}", openapi_extra=notes(WrongState, Frozen, bulk=True) | {"requestBody": _FILE}
)
async def import_file(
    request: Request,
    caller: Organizer,
    kind: ImportKind,
    options: Annotated[ImportOptions, Query()],
) -> Imported:
    """PeerBTS's own formats, and those of HotCRP, EasyChair, CMT and OpenReview, told apart by
    their content. All or nothing, and harmless to send twice."""
    data = await read_body(request, limits.BULK_BODY_BYTES)
    return await imports.run(caller, kind, data, options)


@routes.get(
    "/exports/{kind}",
    response_class=StreamingResponse,
    responses={200: csv_answer("seat,reviewer,submission", "17,ana@example.org,4")},
    openapi_extra=notes(WrongState),
)
async def export_file(
    caller: Organizer, kind: ExportKind, options: Annotated[ExportOptions, Query()]
) -> Response:
    """CSV for a spreadsheet, or the decisions as HotCRP and OpenReview take them."""
    return download(await exports.stream(caller, kind, options), f"{kind}.csv", "text/csv")
