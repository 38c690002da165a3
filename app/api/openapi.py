"""Complete the generated OpenAPI document with roles, refusals and examples."""

from itertools import groupby
from typing import Any

from fastapi import FastAPI

from app.api import examples
from app.api.problems import MEDIA_TYPE, problem_of
from app.api.routing import BODY_LIMIT, REFUSALS, Route
from app.schemas.problems import Problem
from app.services import errors
from app.services.errors import Refusal

DESCRIPTION = """
Runs a review round in which submitters review each other. The best work is picked so that nobody
gains by marking rivals down, a few slots reward careful reviewers, and anyone with the audit bundle
can recompute the outcome. Chairs can do all of this in [the console](console).

A round goes: create it, call for or add submissions, assign, open, invite, take ballots, close.

Send `Authorization: Bearer TOKEN`. Refusals are RFC 9457 problem documents with a stable `code`,
and change nothing. Their `detail` is for people, and their `hint` is for you.
"""

SECTIONS = [
    *("Rounds", "The call", "Submissions and people", "Papers", "Files", "Bidding", "Assignment"),
    *("Tokens", "Mail", "Reviewing", "Mishaps", "Result", "After the close", "Audit", "Service"),
]

Document = dict[str, Any]


def install(app: FastAPI) -> None:
    """Have the app complete its document the first time that it is asked for."""
    generate = app.openapi

    def complete() -> Document:
        if app.openapi_schema is None:
            app.openapi_schema = _complete(generate(), app)
        return app.openapi_schema

    app.openapi = complete  # type: ignore[method-assign]


def _complete(document: Document, app: FastAPI) -> Document:
    schemas = document["components"]["schemas"]
    del schemas["HTTPValidationError"], schemas["ValidationError"]
    problem = Problem.model_json_schema(ref_template="#/components/schemas/{model}")
    schemas |= problem.pop("$defs") | {"Problem": problem}
    for name, schema in schemas.items():
        if name.startswith("WholePage_"):  # Generators name classes by title, and these share one.
            schema["title"] = name

    for route in app.routes:
        if isinstance(route, Route) and route.include_in_schema:
            [method] = route.methods or set()
            _complete_operation(document["paths"][route.path_format][method.lower()], route)
    return document


def _complete_operation(operation: Document, route: Route) -> None:
    """Add the route's roles, body limit, examples and refusals to its part of the document."""
    refusals = [errors.BY_CODE[code] for code in operation.pop(REFUSALS, ())]
    if route.role_check is not None:
        refusals += [
            errors.Unauthenticated,
            errors.Forbidden,
            errors.RateLimited,
            errors.Unavailable,
        ]
        operation["x-roles"] = list(route.role_check.roles)
        roles = f"Roles: {', '.join(route.role_check.roles)}."
        operation["description"] = f"{operation.get('description', '')}\n\n{roles}".strip()
    if route.param_convertors:
        refusals.append(errors.NotFound)
    if "requestBody" in operation:
        operation[BODY_LIMIT] = route.body_limit
        refusals.append(errors.TooLarge)
    takes_input = operation["responses"].pop("422", None) is not None
    if takes_input or route.methods != {"GET"}:  # Any write refuses a stray query.
        refusals.append(errors.Invalid)

    for part in (operation.get("requestBody", {}), *operation["responses"].values()):
        for media in part.get("content", {}).values():
            if "example" not in media:
                media["example"] = examples.of_schema(media["schema"])

    ordered = sorted(set(refusals), key=lambda refusal: (refusal.status, refusal.code))
    for status, group in groupby(ordered, key=lambda refusal: refusal.status):
        operation["responses"][str(status)] = _describe_refusals(list(group))


def _describe_refusals(refusals: list[type[Refusal]]) -> Document:
    cases = {refusal.code: {"value": problem_of(refusal()).model_dump()} for refusal in refusals}
    return {
        "description": "\n\n".join(
            f"`{one.code}`: {one.__doc__} {one.hint or ''}".strip() for one in refusals
        ),
        "content": {
            MEDIA_TYPE: {"schema": {"$ref": "#/components/schemas/Problem"}, "examples": cases}
        },
    }
