"""Run statements about one round, and bind their rows to named fields."""

import asyncio
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, TypeVar

from sqlalchemy import BindParameter, CursorResult, Executable, Select, func, select
from sqlalchemy.ext.asyncio import AsyncConnection
from sqlalchemy.sql.selectable import TypedReturnsRows

from app.db.expressions import THIS_ROUND, Column, in_round
from app.db.tables import RoundTable

T = TypeVar("T")
V = TypeVar("V")

AnyResult = CursorResult[*tuple[Any, ...]]
RowValues = Mapping[Column[Any] | BindParameter[Any], object]

_MANY_ROWS = 5_000


class RoundQueries:
    """A connection on which THIS_ROUND stands for one round.

    Keyword arguments fill a statement's other named parameters. `kind` is a class with a field
    for each selected column.
    """

    def __init__(self, conn: AsyncConnection, round_id: str) -> None:
        self.conn = conn
        self._this_round: dict[str, object] = {THIS_ROUND.key: round_id}

    async def execute(self, statement: Executable, /, **params: object) -> AnyResult:
        return await self.conn.execute(statement, self._this_round | params)

    async def execute_many(self, statement: Executable, rows: Iterable[RowValues]) -> None:
        """Run an INSERT or UPDATE once for each row, in one round trip."""
        params = [self._this_round | {name.key: row[name] for name in row} for row in rows]
        if params:
            await self.conn.execute(statement, params)

    async def all(
        self, kind: Callable[..., T], statement: Executable, /, **params: object
    ) -> list[T]:
        result = await self.execute(statement, **params)
        if result.rowcount > _MANY_ROWS:  # Other requests shouldn't wait for this.
            return await asyncio.to_thread(bind_rows, kind, result)
        return bind_rows(kind, result)

    async def first(
        self, kind: Callable[..., T], statement: Executable, /, **params: object
    ) -> T | None:
        rows = await self.all(kind, statement, **params)
        return rows[0] if rows else None

    async def value(self, statement: Select[T], /, **params: object) -> T:
        """Return the value of a query that has exactly one row and one column."""
        value: T = (await self.execute(statement, **params)).scalar_one()
        return value

    async def values(self, statement: TypedReturnsRows[T], /, **params: object) -> list[T]:
        """Return the values of a statement with one column."""
        return list((await self.execute(statement, **params)).scalars().all())

    async def mapping(self, statement: Select[T, V], /, **params: object) -> dict[T, V]:
        """Return a query with two columns as a dict from the first to the second."""
        rows: Sequence[Any] = (await self.execute(statement, **params)).all()
        return dict(rows)

    async def highest(self, table: type[RoundTable], column: Column[int]) -> int:
        """Return the column's highest value in this round, or 0 if it has no rows."""
        return await self.value(select(func.max(column)).where(in_round(table))) or 0


def bind_rows(kind: Callable[..., T], result: AnyResult) -> list[T]:
    """Make a `kind` of each row. Columns go to fields by name, so their order doesn't matter."""
    names = list(result.keys())
    return [kind(**dict(zip(names, row, strict=True))) for row in result.all()]
