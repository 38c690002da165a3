"""Request bodies that are long arrays, and the counts that answer them."""

from typing import Annotated, Any, Generic, NotRequired, TypeVar

from pydantic import (
    AfterValidator,
    BaseModel,
    Discriminator,
    Field,
    Tag,
    ValidationError,
    ValidatorFunctionWrapHandler,
    WrapValidator,
    with_config,
)
from pydantic_core import PydanticCustomError
from typing_extensions import TypedDict

from app.schemas import limits
from app.schemas.fields import NO_OTHER_FIELDS, NOT_TOO_WIDE, refuse_if_too_wide

T = TypeVar("T")

ONE, MANY = "<one>", "<many>"
"""Tags for the unions below. The API takes them out of the locations of faults."""

_ITEMS_AT_A_TIME = 100


class _Checked(list[Any]):
    """A list that a thread has validated already, so that FastAPI needn't do it again."""


def _at_most(most: int) -> WrapValidator:
    def validate(items: Any, handler: ValidatorFunctionWrapHandler) -> Any:
        """Validate a long list a slice at a time, so that other threads get their turn, and so
        that a million faults are never built."""
        if isinstance(items, _Checked):
            return items
        if not isinstance(items, list):
            return handler(items)
        if len(items) > most:
            raise PydanticCustomError("too_many", f"One request may hold {most:,} items at most")
        checked, faults = _Checked(), 0
        for start in range(0, len(items), _ITEMS_AT_A_TIME):
            try:
                checked += handler(
                    list(map(refuse_if_too_wide, items[start : start + _ITEMS_AT_A_TIME]))
                )
            except ValidationError as error:
                faults += error.error_count()
                if faults > limits.FAULTS:
                    return handler(items[: start + _ITEMS_AT_A_TIME])
        # A faulty list is validated again as a whole, which gives each fault its true position.
        return handler(items) if faults else checked

    return WrapValidator(validate)


Many = Annotated[
    list[T], _at_most(limits.SUBMISSIONS), Field(json_schema_extra={"maxItems": limits.SUBMISSIONS})
]
ManyPairs = Annotated[
    list[T], _at_most(limits.PAIRS), Field(json_schema_extra={"maxItems": limits.PAIRS})
]
_BY_SHAPE = Discriminator(lambda value: MANY if isinstance(value, list) else ONE)

OneOrMany = Annotated[
    Annotated[T, NOT_TOO_WIDE, Tag(ONE)] | Annotated[Many[T], Tag(MANY)], _BY_SHAPE
]


def _no_next_page(cursor: str | None) -> None:
    if cursor is not None:
        raise ValueError("The list has more pages. Send the items of them all, as one array")


@with_config(NO_OTHER_FIELDS)
class WholePage(TypedDict, Generic[T]):
    """A list as `GET` gave it, where one page held all of it."""

    items: Annotated[
        list[Annotated[T, NOT_TOO_WIDE]], Field(max_length=limits.PAGE, fail_fast=True)
    ]
    next: NotRequired[Annotated[str | None, AfterValidator(_no_next_page)]]


_Page = Annotated[WholePage[T], NOT_TOO_WIDE, Tag(ONE)]
ManyOrPage = Annotated[Annotated[Many[T], Tag(MANY)] | _Page[T], _BY_SHAPE]
ManyPairsOrPage = Annotated[Annotated[ManyPairs[T], Tag(MANY)] | _Page[T], _BY_SHAPE]


def as_list(given: T | list[T]) -> list[T]:
    return given if isinstance(given, list) else [given]


def items_of(given: list[T] | WholePage[T]) -> list[T]:
    return given if isinstance(given, list) else given["items"]


class Added(BaseModel):
    """How many items were new, changed or the same. A repeat is harmless: it is unchanged."""

    created: int
    updated: int = 0
    unchanged: int
