"""Serve the console, the report and a participant's page: static files that call the public API."""

from functools import partial
from pathlib import Path
from urllib.parse import quote, unquote

from fastapi import FastAPI, Request, Response
from fastapi.responses import FileResponse, RedirectResponse
from fastapi.staticfiles import StaticFiles
from starlette.types import ASGIApp, Receive, Scope, Send

_WEB = Path(__file__).parents[1] / "web"
_PAGES = {"/console": "console", "/report": "report", "/review": "review", "/submit": "review"}

# Trusted Types makes the browser refuse any string as markup, even from our own scripts.
# A paper's tab inherits this policy, and Safari shows a PDF only where `object-src` allows it.
_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
    "object-src blob:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "
    "require-trusted-types-for 'script'; trusted-types 'none'"
)


def install(app: FastAPI) -> None:
    for page in _PAGES:
        app.add_route(page, _page, include_in_schema=False)
    app.router.default = partial(_mend_escaped_link, app.router.default)
    app.add_route("/", lambda _: RedirectResponse("console"), include_in_schema=False)
    app.mount("/assets", StaticFiles(directory=_WEB / "assets"))


async def _page(request: Request) -> Response:
    name = _PAGES["/" + request.url.path.rpartition("/")[2]]
    return FileResponse(_WEB / f"{name}.html", headers={"Content-Security-Policy": _POLICY})


async def _mend_escaped_link(
    not_found: ASGIApp, scope: Scope, receive: Receive, send: Send
) -> None:
    """Redirect a link whose `#` a mail scanner has escaped, once or twice, so that the rest came as
    its path. Any other unknown path is not found."""
    page, _, fragment = unquote(scope["path"]).partition("#")
    mended = RedirectResponse(f"{page.lstrip('/')}#{quote(fragment, safe='=&')}")
    await (mended if page in _PAGES else not_found)(scope, receive, send)
