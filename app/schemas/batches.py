"""Request bodies that are long arrays."""

from typing import Annotated, Any, TypeVar

from pydantic import (
    Discriminator,
    Field,
    Tag,
    ValidationError,
    ValidatorFunctionWrapHandler,
    WrapValidator,
)
from pydantic_core import PydanticCustomError

from app.schemas import limits
from app.schemas.fields import not_too_wide

T = TypeVar("T")

ONE, MANY = "<one>", "<many>"
"""These tags show in a fault's location, from where the API strikes them."""

_STEP = 100


class _Checked(list[Any]):
    """Validated already, off the event loop."""


def _at_most(most: int) -> WrapValidator:
    def validate(items: Any, handler: ValidatorFunctionWrapHandler) -> Any:
        """In steps, so that other threads get their turn, and a million faults are never built."""
        if isinstance(items, _Checked):
            return items
        if not isinstance(items, list):
            return handler(items)
        if len(items) > most:
            raise PydanticCustomError("too_many", f"One request may hold {most:,} items at most")
        checked, faults = _Checked(), 0
        for start in range(0, len(items), _STEP):
            try:
                checked += handler(list(map(not_too_wide, items[start : start + _STEP])))
            except ValidationError as error:
                if (faults := faults + error.error_count()) > limits.FAULTS:
                    return handler(items[: start + _STEP])
        return handler(items) if faults else checked

    return WrapValidator(validate)


Many = Annotated[
    list[T], _at_most(limits.SUBMISSIONS), Field(json_schema_extra={"maxItems": limits.SUBMISSIONS})
]
ManyPairs = Annotated[
    list[T], _at_most(limits.PAIRS), Field(json_schema_extra={"maxItems": limits.PAIRS})
]
OneOrMany = Annotated[
    Annotated[T, Tag(ONE)] | Annotated[Many[T], Tag(MANY)],
    Discriminator(lambda value: MANY if isinstance(value, list) else ONE),
]


def as_list(given: T | list[T]) -> list[T]:
    return given if isinstance(given, list) else [given]
