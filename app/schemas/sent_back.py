"""Request bodies that may be a page of a list, sent back as `GET` gave it.

These are for routes that add to a list, so any one page will do. A route that replaces the whole
list takes a `WholePage`.
"""

from typing import Annotated, Any, Generic, NotRequired, TypeVar, cast

from pydantic import ConfigDict, Discriminator, Field, Tag, with_config
from typing_extensions import TypedDict

from app.schemas import limits
from app.schemas.batches import MANY, ONE, Many, as_list
from app.schemas.fields import NO_OTHER_FIELDS, NOT_TOO_WIDE

T = TypeVar("T")


def _drop_title(schema: dict[str, Any]) -> None:
    """Generators of clients name classes by title, which all kinds of page would share."""
    del schema["title"]


@with_config(NO_OTHER_FIELDS | ConfigDict(json_schema_extra=_drop_title))
class AnyPage(TypedDict, Generic[T]):
    """One page of the list, as `GET` gave it."""

    items: Annotated[
        list[Annotated[T, NOT_TOO_WIDE]], Field(max_length=limits.PAGE, fail_fast=True)
    ]
    next: NotRequired[Annotated[str | None, Field(description="Passed over.")]]


def is_page(body: object) -> bool:
    return isinstance(body, dict) and "items" in body


_PAGE_OR_NOT = Discriminator(lambda body: ONE if is_page(body) else MANY)
_Page = Annotated[AnyPage[T], NOT_TOO_WIDE, Tag(ONE)]

ManyOrAnyPage = Annotated[Annotated[Many[T], Tag(MANY)] | _Page[T], _PAGE_OR_NOT]
OneOrManyOrAnyPage = Annotated[
    Annotated[T, NOT_TOO_WIDE, Tag(ONE)] | Annotated[ManyOrAnyPage[T], Tag(MANY)],
    Discriminator(lambda body: MANY if isinstance(body, list) or is_page(body) else ONE),
]


def listed(given: T | list[T] | AnyPage[T]) -> list[T]:
    """Return the body's items, whichever way they came."""
    if is_page(given):
        return cast("AnyPage[T]", given)["items"]
    return as_list(cast("T | list[T]", given))
