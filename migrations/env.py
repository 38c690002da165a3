"""Runs migrations on the database that the service's own settings name."""

import asyncio

import asyncpg
from alembic import context
from sqlalchemy import Connection, NullPool, text
from sqlalchemy.ext.asyncio import create_async_engine

from app.config import Config
from app.db.migrate import reach_database
from app.db.tables import metadata


def migrate(connection: Connection) -> None:
    # Replicas that start together take turns, and all but the first find nothing left to do.
    connection.execute(text("SELECT pg_advisory_xact_lock(hashtext('peerbts migrations'))"))
    context.configure(connection=connection, target_metadata=metadata)
    context.run_migrations()


async def run(url: str) -> None:
    engine = create_async_engine(
        "postgresql+asyncpg://",
        async_creator=lambda: asyncpg.connect(url, timeout=10),
        poolclass=NullPool,
    )
    async with engine.begin() as connection:
        await connection.run_sync(migrate)


if given := context.config.attributes.get("url"):
    asyncio.run(run(given))
else:
    with reach_database(Config()) as found:
        asyncio.run(run(found))
