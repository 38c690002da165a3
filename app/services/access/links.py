"""Personal links to the pages."""

from typing import Literal

from app.formats.spreadsheet import BOM, csv_rows
from app.schemas.access.tokens import NewLinks
from app.services.access import tokens
from app.services.context import Transaction

Page = Literal["submit", "review", "console", "report"]


def link_to(page: Page, base_url: str, round_id: str, token: str) -> str:
    """Make a personal link. The token is in the fragment, which a browser sends to no server."""
    return f"{base_url.rstrip('/')}/{page}#round={round_id}&token={token}"


async def issue(tx: Transaction, request: NewLinks, base_url: str) -> bytes:
    """Issue new tokens for all reviewers, and return their links as CSV for a mail merge."""
    rows = (
        (issued.email, issued.name, link_to("review", base_url, tx.round.id, issued.token))
        for issued in await tokens.issue_for_all_reviewers(tx, request)
    )
    return BOM + csv_rows([("email", "name", "link"), *rows], request.separator)
