"""Personal links to the two pages."""

from typing import Literal

from app.formats.spreadsheet import BOM, csv_rows
from app.schemas.tokens import NewLinks
from app.services import tokens
from app.services.context import Tx


def link_to(page: Literal["review", "report"], base_url: str, round_id: str, token: str) -> str:
    """The token is in the fragment, so that it reaches no log."""
    return f"{base_url.rstrip('/')}/{page}#round={round_id}&token={token}"


async def issue(tx: Tx, request: NewLinks, base_url: str) -> bytes:
    """New tokens for all reviewers, as CSV for a mail merge."""
    rows = (
        (issued.email, issued.name, link_to("review", base_url, tx.round.id, issued.token))
        for issued in await tokens.issue_for_all(tx, request)
    )
    return BOM + csv_rows([("email", "name", "link"), *rows], request.separator)
