"""Starting, stopping and restarting the service, as an operator does."""

import os
import pty
import socket
import stat
import subprocess

import pytest

from app.db.embedded import running_url
from tests.support.rounds import Round, check
from tests.support.servers import (
    ADMIN_TOKEN,
    PEERBTS,
    Server,
    environment,
    eventually,
    peerbts,
    sql,
)


def key_of(server):
    return server.client.call("GET", "/v1/key").json()["key"]


def test_a_first_start_needs_no_settings_and_its_data_outlives_kill_9(tmp_path):
    data = tmp_path / "my data"
    with Server(tmp_path / "log", data_dir=data, admin_token="") as server:
        token_file = data / "admin-token"
        assert str(token_file) in server.greeting
        assert stat.S_IMODE(token_file.stat().st_mode) == 0o600
        server.client.token = token = token_file.read_text().strip()
        assert token not in server.greeting + server.log.read_text()
        round_, key = Round(server.client).with_submissions().open(), key_of(server)
        receipts = round_.cast_all()
        server.process.kill()
    eventually(lambda: running_url(data) is None)

    with Server(tmp_path / "log", "--workers", "2", data_dir=data, admin_token="") as server:
        server.client.token, round_.client = token, server.client
        assert key_of(server) == key
        round_.close()
        assert len(round_.verify(*receipts.values())) == 12
    assert server.process.returncode == 0
    assert running_url(data) is None


def test_the_signing_key_can_live_outside_the_database(database, tmp_path):
    file, log = tmp_path / "signing.pem", tmp_path / "log"
    with Server(log, database_url=database) as server:
        key = key_of(server)

    assert peerbts("move-key", file, database_url=database, data_dir=tmp_path).returncode == 0
    assert not sql(database, "SELECT FROM instance WHERE name = 'private_key'")
    refusal = peerbts("serve", "--port", 0, database_url=database)
    assert "Set PEERBTS_SIGNING_KEY_FILE" in refusal.stderr
    with Server(log, database_url=database, signing_key_file=file) as server:
        assert key_of(server) == key

    sql(database, "UPDATE instance SET value = sha256('x') WHERE name = 'public_key'")
    refusal = peerbts("serve", "--port", 0, database_url=database, signing_key_file=file)
    assert f"holds {key}, but this database signs with" in refusal.stderr


@pytest.mark.parametrize("in_a_file", [False, pytest.param(True, marks=pytest.mark.long)])
def test_after_a_rotation_new_rounds_get_a_new_key_and_old_ones_keep_theirs(
    database, tmp_path, in_a_file
):
    settings = {"database_url": database, "data_dir": tmp_path, "admin_token": ADMIN_TOKEN}
    if in_a_file:
        assert peerbts("move-key", tmp_path / "key.pem", **settings).returncode == 0
        settings["signing_key_file"] = tmp_path / "key.pem"
    with Server(tmp_path / "log", **settings) as server:
        old_key, old = key_of(server), Round(server.client).with_submissions().open()
        receipts = old.cast_all()
        assert peerbts("rotate-key", **settings).returncode == 0
        new = Round(server.client).with_submissions().open()
        keys = server.client.call("GET", "/v1/key").json()
        assert (keys["earlier"], keys["key"]) == ([old_key], new.opened["key"])

    with Server(tmp_path / "log", **settings) as server:
        for round_, key in ((old, old_key), (new, keys["key"])):
            round_.client = server.client
            round_.close(force=True)
            assert check(round_.bundle()).bundle.key == key
        assert len(old.verify(*receipts.values())) == 12
    assert bool(sql(database, "SELECT FROM instance WHERE name ~ 'private'")) != in_a_file


@pytest.fixture
def unused_port():
    """Bound but not listening, so that it is ours and refuses connections."""
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield held.getsockname()[1]


def test_a_bad_start_gets_a_plain_message(unused_port, server):
    cases = {
        "PEERBTS_DATABASE_URL: must start with": ("0", {"database_url": "sqlite://"}),
        "Can't use the database": ("0", {"database_url": f"postgres://127.0.0.1:{unused_port}/x"}),
        "Try another --port": (server.address.rpartition(":")[2], {}),
    }
    for message, (port, settings) in cases.items():
        run = peerbts("serve", "--port", port, **settings)
        assert run.returncode == 1
        assert message in run.stderr
        assert "Traceback" not in run.stderr


def test_only_a_terminal_is_given_a_link_that_signs_the_admin_in(database, tmp_path):
    ours, theirs = pty.openpty()
    settings = environment(database_url=database, data_dir=tmp_path)
    command = [*PEERBTS, "serve", "--port", "0"]
    with (
        subprocess.Popen(command, env=settings, stdout=theirs) as server,
        os.fdopen(ours) as terminal,
    ):
        os.close(theirs)
        try:
            console = next(line for line in terminal if "Console:" in line)
        finally:
            server.terminate()
    token = (tmp_path / "admin-token").read_text().strip()
    assert console.strip().endswith(f"/console#token={token}")
