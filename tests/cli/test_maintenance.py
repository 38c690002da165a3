"""The commands for backups and keys refuse whatever would lose data, and say why."""

import os
import secrets

import pytest
from cryptography.hazmat.primitives.asymmetric.ed448 import Ed448PrivateKey
from typer.testing import CliRunner

from app.cli.console import Failed
from app.cli.main import cli
from app.db.embedded import embedded_postgres
from app.db.migrate import migrate
from app.services.keyring import as_pem
from tests.support.servers import environment, sql

PRIVATE_KEYS = "SELECT value FROM instance WHERE name ~ 'private_key' ORDER BY name"
TABLES = "SELECT tablename FROM pg_tables WHERE schemaname = 'public'"


@pytest.fixture
def run(monkeypatch, tmp_path):
    """Runs a command in this process, with the given settings. A refusal raises `Failed`."""

    def run(*arguments, **settings):
        with monkeypatch.context() as patch:
            patch.setattr(os, "environ", environment(**{"data_dir": tmp_path} | settings))
            result = CliRunner().invoke(cli, list(map(str, arguments)), catch_exceptions=False)
        assert result.exit_code == 0, result.output

    return run


@pytest.fixture(scope="module")
def embedded(tmp_path_factory):
    """A data folder whose Postgres is running and empty, and that one's URL."""
    folder = tmp_path_factory.mktemp("maintenance")
    with embedded_postgres(folder) as url:
        yield folder, url


@pytest.mark.parametrize("command", [["backup", "new.dump"], ["rotate-key"]])
def test_a_mistyped_data_folder_gets_no_new_database(run, tmp_path, monkeypatch, command):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(Failed, match="no database in"):
        run(*command, data_dir=tmp_path / "mistyped")
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(("command", "tool"), [("backup", "pg_dump"), ("restore", "pg_restore")])
def test_an_database_is_left_to_its_own_tools(run, postgres, tmp_path, command, tool):
    with pytest.raises(Failed, match=tool):
        run(command, tmp_path / "new.dump", database_url=postgres)


def test_a_backup_overwrites_no_file_and_only_its_owner_can_read_it(run, embedded, tmp_path):
    (folder, _), file = embedded, tmp_path / "peerbts.dump"
    run("backup", file, data_dir=folder)
    assert file.stat().st_mode & 0o777 == 0o600
    file.write_text("an earlier backup")
    with pytest.raises(Failed, match="exists already"):
        run("backup", file, data_dir=folder)
    with pytest.raises(Failed, match="Can't write"):
        run("backup", tmp_path / "missing" / "peerbts.dump", data_dir=folder)
    assert (list(tmp_path.iterdir()), file.read_text()) == ([file], "an earlier backup")


def test_a_backup_that_was_cut_short_restores_nothing(run, embedded, tmp_path):
    (folder, url), file = embedded, tmp_path / "peerbts.dump"
    sql(url, "CREATE TABLE kept AS SELECT md5(n::text) FROM generate_series(1, 1000) AS n")
    run("backup", file, data_dir=folder)
    sql(url, "DROP TABLE kept")
    file.write_bytes(file.read_bytes()[:-1000])
    with pytest.raises(Failed, match="pg_restore: error"):
        run("restore", file, data_dir=folder)
    assert sql(url, TABLES) == []


def test_moving_the_key_never_loses_it(run, database, tmp_path):
    taken, file = tmp_path / "taken.pem", tmp_path / "key.pem"
    taken.write_text("another key")
    run("rotate-key", database_url=database)
    keys = sql(database, PRIVATE_KEYS)
    with pytest.raises(Failed, match="Can't write"):
        run("move-key", taken, database_url=database)
    assert (taken.read_text(), sql(database, PRIVATE_KEYS)) == ("another key", keys)

    run("move-key", file, database_url=database)
    assert file.read_text().count("BEGIN PRIVATE KEY") == len(keys) == 2
    with pytest.raises(Failed, match="outside the database already"):
        run("move-key", tmp_path / "again.pem", database_url=database, signing_key_file=file)


def test_a_key_file_that_cannot_be_used_is_named_and_no_key_is_made_instead(
    run, database, tmp_path
):
    file = tmp_path / "key.pem"
    with pytest.raises(Failed, match="Can't read the signing key"):
        run("rotate-key", database_url=database, signing_key_file=file)
    for content in (b"", b"-----END PRIVATE KEY-----", as_pem(Ed448PrivateKey.generate())):
        file.write_bytes(content)
        with pytest.raises(Failed, match="not an unencrypted Ed25519 key"):
            run("rotate-key", database_url=database, signing_key_file=file)
    assert sql(database, "SELECT FROM instance") == []


def test_a_database_from_a_later_release_is_refused_and_left_alone(run, database):
    migrate(database)
    sql(database, "UPDATE alembic_version SET version_num = 'later'")
    with pytest.raises(Failed, match="from a later release"):
        run("rotate-key", database_url=database)
    assert sql(database, "SELECT FROM instance") == []


def test_a_role_that_may_not_create_tables_is_told_what_it_needs(run, database):
    role = f"role_{secrets.token_hex(4)}"
    sql(database, f"CREATE ROLE {role} LOGIN PASSWORD '{role}'")
    try:
        with pytest.raises(Failed, match="The role needs CREATE on the schema"):
            run("rotate-key", database_url=f"{database}?user={role}&password={role}")
    finally:
        sql(database, f"DROP ROLE {role}")
