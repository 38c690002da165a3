"""Render every refusal and failure as an RFC 9457 problem document."""

from collections.abc import Mapping
from http import HTTPStatus
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException

from app.db.errors import DatabaseUnavailable
from app.formats.errors import Malformed, Oversized
from app.schemas import limits
from app.schemas.batches import MANY, ONE
from app.schemas.problems import Fault, Problem
from app.schemas.validation import fault_of
from app.services import errors
from app.services.errors import Refusal

MEDIA_TYPE = "application/problem+json"


class MethodNotAllowed(Refusal):
    """This path doesn't take that method. The API reference is at /docs."""

    status, code = 405, "method_not_allowed"


class Failure(Refusal):
    """Something failed inside the service. Tell whoever runs it."""

    status, code = 500, "internal_error"
    hint = "Give its operator the answer's X-Request-Id."


def problem_of(refusal: Refusal) -> Problem:
    return Problem(
        title=HTTPStatus(refusal.status).phrase,
        status=refusal.status,
        code=refusal.code,
        detail=refusal.detail,
        hint=refusal.hint,
        errors=refusal.faults,
    )


def render(refusal: Refusal) -> Response:
    body = problem_of(refusal).model_dump_json(exclude_none=True)
    response = Response(body, refusal.status, media_type=MEDIA_TYPE)
    if refusal.retry_after is not None:
        response.headers["Retry-After"] = str(refusal.retry_after)
    if isinstance(refusal, errors.Unauthenticated):
        response.headers["WWW-Authenticate"] = "Bearer"
    return response


def install(app: FastAPI) -> None:
    for kind in (
        Refusal,
        RequestValidationError,
        HTTPException,
        DatabaseUnavailable,
        Malformed,
        Oversized,
    ):
        app.add_exception_handler(kind, _handle)


async def _handle(request: Request, error: Exception) -> Response:
    response = render(_as_refusal(error))
    if isinstance(error, HTTPException):
        response.headers.update(error.headers or {})
    return response


def _as_refusal(error: Exception) -> Refusal:
    match error:
        case Refusal():
            return error
        case DatabaseUnavailable():
            return errors.Unavailable(retry_after=2)
        case Oversized():
            return errors.TooLarge(str(error))
        case Malformed():
            return errors.Invalid(faults=[error.fault])
        case RequestValidationError():
            faults = [_fault(item) for item in error.errors()[: limits.FAULTS + 1]]
            if any(item["type"] == "too_many" for item in error.errors()):
                return errors.TooLarge(faults=faults)
            return errors.Invalid(faults=faults)
        case HTTPException(status_code=405):
            return MethodNotAllowed()
        case _:
            return errors.NotFound("There is no such route. The API reference is at /docs.")


def _fault(error: Mapping[str, Any]) -> Fault:
    """Turn one of Pydantic's errors into a fault, with a location such as `body[2].title`."""
    steps = (step for step in error["loc"] if step not in (ONE, MANY))
    path = "".join(f"[{step}]" if isinstance(step, int) else f".{step:.200}" for step in steps)
    return fault_of(error, path.removeprefix("."))
