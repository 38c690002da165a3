"""The pieces of SQL that many statements share."""

from collections.abc import Iterable, Mapping
from datetime import datetime
from typing import Any, TypeVar

from sqlalchemy import (
    BindParameter,
    ColumnElement,
    DateTime,
    Label,
    Select,
    SQLColumnExpression,
    Update,
    Uuid,
    any_,
    bindparam,
    func,
    select,
    type_coerce,
    update,
)
from sqlalchemy.dialects.postgresql import ARRAY, JSONB
from sqlalchemy.orm import InstrumentedAttribute

from app.db.tables import RoundTable

T = TypeVar("T")

Column = InstrumentedAttribute
"""A model's column, such as `Seats.pool`."""

Query = Select[*tuple[Any, ...]]
"""A SELECT of any columns."""

Values = Iterable[T] | BindParameter[Any]
"""The values themselves or, in a statement that is built once, a parameter for them."""

THIS_ROUND = bindparam("this_round", type_=Uuid(as_uuid=False))
"""The id of the round that a transaction is about. `RoundQueries` fills it in."""

NOW: ColumnElement[datetime] = func.peerbts_now(type_=DateTime(timezone=True))
"""The database's clock, on which all replicas agree. Unlike now(), it runs on in a transaction."""


def in_round(table: type[RoundTable]) -> ColumnElement[bool]:
    return table.round_id == THIS_ROUND


def array_of(column: Column[T], values: Values[T]) -> ColumnElement[Any]:
    """Send values of the column's type as one array, so that their number has no limit."""
    given = values if isinstance(values, BindParameter) else list(values)
    return type_coerce(given, ARRAY(column.type, dimensions=1))


def is_one_of(column: Column[T], values: Values[T]) -> ColumnElement[bool]:
    return column == any_(array_of(column, values))


def is_in_set(text: SQLColumnExpression[str | None], values: Iterable[str]) -> ColumnElement[bool]:
    """Like `is_one_of`, for a test of many rows that no index helps. Postgres may read an array
    from end to end for each row, but it always finds a JSON object's key by bisection."""
    return type_coerce(dict.fromkeys(values), JSONB).bool_op("?")(text)


def each_of(column: Column[T], values: Values[T]) -> Label[T]:
    """Select one row for each value, under the column's name and type. Several of these in one
    SELECT are zipped together."""
    return func.unnest(array_of(column, values), type_=column.type).label(column.key)


def update_each(
    table: type[RoundTable],
    key: Column[T],
    keys: Iterable[T],
    values: Mapping[Column[Any], Iterable[Any]],
) -> Update:
    """Build one UPDATE that, where `key` is `keys[i]`, sets each column to `values[column][i]`."""
    keyed = each_of(key, keys).label("key")
    columns = [each_of(column, items) for column, items in values.items()]
    given = select(keyed, *columns).order_by(keyed).subquery()  # Sorted keys are found faster.
    return (
        update(table)
        .where(in_round(table), key == given.c.key)
        .values({column: given.c[column.key] for column in values})
    )
