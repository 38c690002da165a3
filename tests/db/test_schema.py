import subprocess
import sys

import asyncpg
import pytest
from alembic import command

from app.db.migrate import alembic_config
from tests.support.rounds import Round
from tests.support.servers import environment, sql


def test_migrations_go_up_and_down_and_match_the_tables(database):
    def objects():
        query = """
            SELECT relname FROM pg_class WHERE relnamespace = 'public'::regnamespace
            UNION SELECT proname FROM pg_proc WHERE pronamespace = 'public'::regnamespace
        """
        return {name for (name,) in sql(database, query) if not name.startswith("alembic")}

    command.upgrade(alembic_config(database), "head")
    assert {"events", "peerbts_now"} <= objects()
    command.downgrade(alembic_config(database), "base")
    assert objects() == set()
    command.upgrade(alembic_config(database), "head")
    as_a_developer_does = [sys.executable, "-m", "alembic", "check"]
    subprocess.run(as_a_developer_does, env=environment(database_url=database), check=True)


@pytest.mark.parametrize("table", ["events", "records"])
@pytest.mark.parametrize("change", ["UPDATE {} SET body = ''", "DELETE FROM {}", "TRUNCATE {}"])
def test_the_database_keeps_the_log_append_only(server, change, table):
    with pytest.raises(asyncpg.RaiseError, match="append-only"):
        server.sql(change.format(table))


@pytest.mark.parametrize("change", ["secret = 'other'", "state = 'draft', secret = NULL"])
def test_the_database_lets_no_round_go_back(server, opened, change):
    with pytest.raises(asyncpg.RaiseError, match="opens once and closes once"):
        server.sql(f"UPDATE rounds SET {change} WHERE id = $1", opened.id)


def test_a_change_whose_event_cannot_be_written_does_not_happen(server, opened):
    opened.cast_all()
    server.sql(f"ALTER TABLE events ADD CONSTRAINT jam CHECK (round_id <> '{opened.id}') NOT VALID")
    try:
        for path in ("/submissions/s1/withdraw", "/close"):
            failure = opened.call("POST", path, expect=500).json()
            assert "jam" not in str(failure)
    finally:
        server.sql("ALTER TABLE events DROP CONSTRAINT jam")
    assert not opened.get("/submissions/s1")["withdrawn"]
    assert opened.get()["state"] == "open"
    opened.close()
    opened.verify()


def test_the_database_lets_only_a_whole_draft_be_deleted(server, opened, client):
    with pytest.raises(asyncpg.RaiseError, match="kept for good"):
        server.sql("DELETE FROM rounds WHERE id = $1", opened.id)
    with pytest.raises(asyncpg.RaiseError, match="append-only"):
        server.sql("DELETE FROM events WHERE round_id = $1", Round(client).id)
