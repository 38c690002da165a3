"""The rush's baseline: a FastAPI route that does one upsert and one insert, and nothing else."""

import os
from contextlib import asynccontextmanager

import asyncpg
from fastapi import FastAPI, Request


@asynccontextmanager
async def lifespan(app):
    async def keep_session(conn):
        pass

    async with asyncpg.create_pool(os.environ["DATABASE_URL"], reset=keep_session) as pool:
        await pool.execute("""
            CREATE TABLE bare_ballots (seat int PRIMARY KEY, body bytea);
            CREATE TABLE bare_log (index bigserial PRIMARY KEY, seat int)
        """)
        yield {"pool": pool}


app = FastAPI(lifespan=lifespan)


@app.put("/v1/rounds/{round_id}/seats/{seat}/ballot")
async def cast(request: Request, round_id: str, seat: int):
    body = await request.body()
    async with request.state.pool.acquire() as conn, conn.transaction():
        await conn.execute(
            "INSERT INTO bare_ballots VALUES ($1, $2) ON CONFLICT (seat) DO UPDATE SET body = $2",
            *(seat, body),
        )
        index = await conn.fetchval("INSERT INTO bare_log (seat) VALUES ($1) RETURNING index", seat)
    return {"index": index}
