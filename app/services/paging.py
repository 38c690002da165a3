"""Keyset paging: a cursor is the key of the last item, so a page costs the same anywhere."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeVar

from app.schemas.fields import Page

R = TypeVar("R")
T = TypeVar("T")

CURSOR = r"^[0-9]{1,9}(\.[0-9]{1,9})?$"


@dataclass(frozen=True)
class Window:
    """Up to `limit` items whose key comes after (`after`, `within`)."""

    limit: int
    after: int = -1
    within: int = -1

    @classmethod
    def parse(cls, limit: int, cursor: str | None) -> "Window":
        return cls(limit, *map(int, cursor.split(".") if cursor else ()))

    @property
    def fetch(self) -> int:
        """One row more than the page holds tells whether there is a next."""
        return self.limit + 1

    def page(
        self, rows: Sequence[R], item: Callable[[R], T], key: Callable[[R], object]
    ) -> Page[T]:
        more = len(rows) > self.limit
        return Page(
            items=[item(row) for row in rows[: self.limit]],
            next=str(key(rows[self.limit - 1])) if more else None,
        )
