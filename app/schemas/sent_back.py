"""Let a request's body be what `GET` gave: a page of a list, or an item with read-only fields.

The pages here are for routes that add to a list, so any one will do. A route that replaces the
whole list takes a `WholePage`.
"""

from collections.abc import Iterator
from typing import Annotated, Any, Generic, NotRequired, TypeVar, cast

from pydantic import BaseModel, ConfigDict, Discriminator, Field, Tag, with_config
from typing_extensions import TypedDict

from app.schemas import limits
from app.schemas.batches import MANY, ONE, Many, as_list
from app.schemas.fields import NO_OTHER_FIELDS, NOT_TOO_WIDE
from app.schemas.problems import Fault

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


def read_only() -> Any:
    """Declare a field that only `GET` fills in. It is left out of the model's dump."""
    description = "It can't be changed here, but may be sent back as `GET` gave it."
    return Field(default_factory=lambda: None, exclude=True, description=description)


def altered_read_only(given: BaseModel, shown: BaseModel) -> Iterator[Fault]:
    """Find the read-only fields that were sent with another value than `GET` shows."""
    for name in sorted(given.model_fields_set):
        if type(given).model_fields[name].exclude and getattr(given, name) != getattr(shown, name):
            hint = "Leave it out, or send it as `GET` gives it now."
            yield Fault(location=f"body.{name}", message="This can't be changed here.", hint=hint)
