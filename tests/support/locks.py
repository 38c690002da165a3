"""Take a lock in Postgres, to hold the service's transactions still at a known point."""

import asyncio
from contextlib import contextmanager

import asyncpg

from tests.support.servers import eventually, sql

WAITING = """
    SELECT FROM pg_stat_activity
    WHERE datname = current_database() AND application_name = 'peerbts' AND wait_event_type = 'Lock'
"""
UNSENT_MAIL = "SELECT FROM outbox WHERE state = 'waiting'"


@contextmanager
def holding_lock(database, statement):
    """Hold the lock that the statement takes, for the length of the block.

    Yields a function that waits until that many of the service's connections are stuck.
    """
    with asyncio.Runner() as runner:
        conn = runner.run(asyncpg.connect(database))
        runner.run(conn.execute(f"BEGIN; {statement}"))
        try:
            yield lambda count=1: eventually(lambda: len(sql(database, WAITING)) >= count)
        finally:
            conn.terminate()
            runner.run(asyncio.sleep(0))


def locked_table(database, table="events", mode="SHARE"):
    """Hold a lock on a table, as `holding_lock` does. By default, every change then does its work
    and stops just before it writes its event and commits."""
    # The sender of an earlier test's mail would get stuck too, and be taken for a request.
    eventually(lambda: not sql(database, UNSENT_MAIL))
    return holding_lock(database, f"LOCK TABLE {table} IN {mode} MODE")


def mail_sender_stopped(database):
    """Wait for the sender's turn and keep it, so that all it can do is to ask for the turn."""
    return holding_lock(database, "SELECT pg_advisory_xact_lock(hashtext('peerbts mail'))")
