from typing import Annotated

from fastapi import Query, Request

from app.api.bodies import read_body
from app.api.roles import Organizer
from app.api.routing import documented, file_content, router
from app.schemas import limits
from app.schemas.setup.imports import Imported, ImportKind, ImportOptions
from app.services.assigning import assignment_imports
from app.services.errors import (
    Frozen,
    WrongState,
)
from app.services.setup import imports

routes = router("Files")

_FILE = {
    "required": True,
    "description": "The file's bytes: CSV, a workbook or JSON. The content type is not read.",
    **file_content("id,title,authors\n17,Impartial selection,ana@example.org;ben@example.org\n"),
}


@routes.post(
    "/imports/{kind}",
    openapi_extra=documented(WrongState, Frozen, bulk=True) | {"requestBody": _FILE},
)
async def import_file(
    request: Request,
    caller: Organizer,
    kind: ImportKind,
    options: Annotated[ImportOptions, Query()],
) -> Imported:
    """Imports a file in PeerBTS's own formats, or those of HotCRP, EasyChair, CMT, Softconf,
    pretalx and OpenReview. Any other table is read through `map`. It is all or nothing, and
    harmless to send twice."""
    data = await read_body(request, limits.BULK_BODY_BYTES)
    apply = assignment_imports.apply_file if kind == "assignments" else imports.apply_file
    return await imports.import_file(caller, kind, data, options, apply)
