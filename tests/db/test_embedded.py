"""The embedded server, tried with real processes and real signals."""

import asyncio
import os
import pwd
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
from contextlib import contextmanager, suppress
from pathlib import Path
from urllib.parse import urlsplit

import asyncpg
import psutil
import pytest

import app
from app.db.embedded import EmbeddedError, binary, embedded_postgres, running_url
from app.db.embedded.folder import ServerPaths
from tests.support import servers

REPOSITORY = Path(app.__file__).parents[1]
WHEEL = binary("postgres").parents[2]
SITE_PACKAGES = Path(psutil.__file__).parents[1]

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux")
root_only = pytest.mark.skipif(
    os.geteuid() != 0 or not shutil.which("setpriv"), reason="needs root, and setpriv"
)

# Prints the URL, forks a worker on request, and shuts down gracefully when its input closes.
APP = """
import os, sys
from pathlib import Path
from app.db.embedded import embedded_postgres

with embedded_postgres(Path(sys.argv[1])) as url:
    try:
        print(url, flush=True)
        while sys.stdin.readline():
            if os.fork() == 0:
                print("forked", flush=True)
                sys.stdin.readline()
                sys.exit()
            os.wait()
            print("joined", flush=True)
    except KeyboardInterrupt:
        print("interrupted", flush=True)
        sys.stdin.read()
        raise
"""


@contextmanager
def launched(data_dir, *wrapper, python=sys.executable, packages=SITE_PACKAGES, **options):
    with subprocess.Popen(
        [*wrapper, python, "-c", APP, data_dir],
        env=os.environ | {"PYTHONPATH": f"{REPOSITORY}:{packages}"},
        cwd="/",
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        bufsize=1,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        **options,
    ) as process:
        yield process
        process.stdin.close()
        process.wait()


def next_line(process):
    line = process.stdout.readline()
    assert line, process.stderr.read()
    return line.strip()


def query(url, sql):
    async def run():
        connection = await asyncpg.connect(url)
        try:
            return await connection.fetchval(sql)
        finally:
            await connection.close()

    return asyncio.run(run())


def eventually(condition):
    """Wait for a true answer. Errors count as false, since Postgres may be starting or stopping."""

    def check():
        with suppress(OSError, asyncpg.PostgresError, psutil.NoSuchProcess):
            return condition()

    return servers.eventually(check)


def ended(*processes):
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            if process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                return False
    return True


def postmaster(data_dir):
    return psutil.Process(int(ServerPaths(data_dir).pid_file.read_text().split()[0]))


def with_descendants(process):
    return [process, *process.children(recursive=True)]


def shut_down_cleanly(data_dir):
    report = subprocess.check_output(
        [binary("pg_controldata"), ServerPaths(data_dir).cluster], text=True
    )
    return "shut down\n" in report


def mode(path):
    return path.stat().st_mode & 0o777


def startup_error(data_dir):
    with pytest.raises(EmbeddedError) as caught, embedded_postgres(data_dir):
        pass
    return str(caught.value)


@pytest.fixture(scope="module")
def template():
    with tempfile.TemporaryDirectory() as folder:
        with embedded_postgres(Path(folder)) as url:
            query(url, "CREATE TABLE kept AS SELECT 1 AS n")
        yield folder


@pytest.fixture
def folder():
    """Private like tmp_path, but removed at once: a cluster takes 50 MB."""
    with tempfile.TemporaryDirectory() as name:
        yield Path(name).resolve()


@pytest.fixture
def data_dir(template, folder):
    return shutil.copytree(template, folder / "data")


def test_first_start_under_a_long_private_path_with_spaces(folder, monkeypatch):
    data_dir = folder.joinpath(*["it's a long name é " * 10] * 4)
    with monkeypatch.context() as patch:
        for name, value in {"PGDATA": "/nowhere", "PGPORT": "x", "LC_ALL": "xx_XX"}.items():
            patch.setenv(name, value)
        with embedded_postgres(data_dir) as url:
            patch.undo()
            assert query(url, "SHOW server_version").startswith("18.")
            assert query(url, "SHOW server_encoding") == "UTF8"
            assert query(url, "SHOW fsync") == "on"
            assert query(url, "SHOW max_connections") == "200"
            assert query(url, "SELECT 'Z' < 'a' AND lower('É') = 'é'")
            query(url, "CREATE DATABASE other")
            other = urlsplit(url)._replace(path="/other").geturl()
            assert query(other, "SELECT current_database()") == "other"
    assert mode(folder) == mode(data_dir) == 0o700
    assert [path.name for path in data_dir.iterdir()] == ["postgres"]


def test_a_venv_under_a_private_path_with_spaces(folder):
    packages = folder / "my venv"
    shutil.copytree(WHEEL, packages / WHEEL.name, ignore=shutil.ignore_patterns("pginstall", "*.h"))
    for libraries in WHEEL.parent.glob(f"{WHEEL.name}.libs"):
        shutil.copytree(libraries, packages / libraries.name)
    with launched(folder / "data", packages=packages) as process:
        assert query(
            next_line(process), "SELECT setting FROM pg_config WHERE name = 'BINDIR'"
        ) == str(packages / WHEEL.name / "pginstall18" / "bin")
    assert mode(folder) == 0o700


def test_only_the_password_lets_anyone_in(data_dir):
    data_dir.chmod(0o755)
    paths = ServerPaths(data_dir)
    paths.root.chmod(0o755)
    with embedded_postgres(data_dir) as url:
        password = urlsplit(url).password
        with pytest.raises(asyncpg.InvalidPasswordError):
            query(url.replace(password, "peerbts"), "SELECT 1")
        methods = query(url, "SELECT array_agg(DISTINCT auth_method) FROM pg_hba_file_rules")
        assert methods == ["scram-sha-256"]
        assert query(url, "SHOW listen_addresses") == "127.0.0.1"
        assert query(url, "SHOW unix_socket_directories") == ""
    assert (mode(data_dir), mode(paths.root), mode(paths.password)) == (0o755, 0o700, 0o600)

    paths.password.unlink()
    with embedded_postgres(data_dir) as url:
        assert urlsplit(url).password != password
        assert query(url, "SELECT n FROM kept") == 1


def test_a_backup_runs_beside_the_app_but_a_second_app_does_not(data_dir):
    assert running_url(data_dir / "missing") is None
    assert running_url(data_dir) is None
    with embedded_postgres(data_dir) as url:
        assert "already using" in startup_error(data_dir)
        with launched(data_dir) as second:
            assert "already using" in second.stderr.read()
        assert running_url(data_dir) == url
        dump = subprocess.check_output([binary("pg_dump"), "--format=custom", url])
        assert b"kept" in subprocess.check_output([binary("pg_restore"), "--list"], input=dump)
        assert subprocess.check_output([binary("psql"), "-XAtc", "TABLE kept", url]) == b"1\n"
        server = with_descendants(postmaster(data_dir))
    assert ended(*server)
    assert shut_down_cleanly(data_dir)
    assert running_url(data_dir) is None


def test_postgres_stops_with_a_killed_app_even_if_a_forked_worker_lives_on(data_dir):
    with launched(data_dir) as process:
        query(next_line(process), "UPDATE kept SET n = 2")
        server = with_descendants(postmaster(data_dir).parent())
        print(file=process.stdin)
        assert next_line(process) == "forked"
        process.kill()
        process.wait()
        eventually(lambda: ended(*server))
        assert shut_down_cleanly(data_dir)
        with embedded_postgres(data_dir) as url:
            assert query(url, "SELECT n FROM kept") == 2


def has_reached_the_server_lock(process, data_dir):
    assert process.poll() is None, process.stderr.read()
    children = psutil.Process(process.pid).children()
    opened = {file.path for child in children for file in child.open_files()}
    return str(ServerPaths(data_dir).server_lock) in opened


def test_an_app_starts_straight_after_one_was_killed(data_dir):
    with launched(data_dir) as process:
        query(next_line(process), "UPDATE kept SET n = 2")
        old_supervisor = postmaster(data_dir).parent()
        old_supervisor.suspend()  # So the old Postgres is still up when the new app starts.
        process.kill()
    with launched(data_dir) as process:
        try:
            eventually(lambda: has_reached_the_server_lock(process, data_dir))
        finally:
            old_supervisor.resume()
        assert query(next_line(process), "SELECT n FROM kept") == 2


def wait_until_it_has_run(process):
    """Wait until the process has woken and gone back to sleep a few times, or has ended. By then
    it has acted on any signal that it was sent."""
    sleeps = process.num_ctx_switches().voluntary
    eventually(lambda: ended(process) or process.num_ctx_switches().voluntary >= sleeps + 3)


def test_postgres_outlasts_a_worker_and_the_graceful_shutdown(data_dir):
    with launched(data_dir) as process:
        url = next_line(process)
        server = postmaster(data_dir)
        print(file=process.stdin)
        assert next_line(process) == "forked"
        print(file=process.stdin)
        assert next_line(process) == "joined"
        supervisor = server.parent()
        supervisor.terminate()
        os.killpg(process.pid, signal.SIGINT)
        assert next_line(process) == "interrupted"
        wait_until_it_has_run(supervisor)
        assert query(url, "SELECT n FROM kept") == 1
        assert not ended(server)
    assert ended(server)
    assert shut_down_cleanly(data_dir)


@linux_only
def test_postgres_stops_with_a_killed_supervisor(data_dir):
    with embedded_postgres(data_dir):
        server = postmaster(data_dir)
        server.parent().kill()
        eventually(lambda: ended(server))
    assert shut_down_cleanly(data_dir)


def check_recovery(data_dir, url):
    """Kill the postmaster under a backend that is too busy to notice."""
    query(url, "CREATE TABLE acknowledged AS SELECT 2 AS n")
    spin = "DO $$ BEGIN LOOP END LOOP; END $$"
    with subprocess.Popen([binary("psql"), "-Xc", spin, url], stderr=subprocess.DEVNULL):
        find = f"SELECT pid FROM pg_stat_activity WHERE query = '{spin}'"
        busy = psutil.Process(eventually(lambda: query(url, find)))
        try:
            postmaster(data_dir).kill()
            eventually(lambda: ended(busy))
        finally:
            with suppress(psutil.NoSuchProcess):
                busy.kill()
    assert eventually(lambda: query(url, "SELECT n FROM acknowledged")) == 2
    assert eventually(lambda: running_url(data_dir)) == url


def test_a_killed_postmaster_returns_at_the_same_url_and_others_are_spared(template, data_dir):
    with (
        embedded_postgres(Path(template)),
        embedded_postgres(data_dir) as url,
        subprocess.Popen(
            ["cat"], stdin=subprocess.PIPE, cwd=ServerPaths(data_dir).cluster
        ) as visitor,
    ):
        neighbour = postmaster(Path(template))
        check_recovery(data_dir, url)
        assert not ended(neighbour)
        assert visitor.poll() is None


@linux_only
def test_a_restart_that_fails_is_tried_again_and_the_port_is_kept(data_dir):
    paths = ServerPaths(data_dir)
    settings = paths.cluster / "postgresql.auto.conf"
    with embedded_postgres(data_dir) as url:
        settings.write_text("misspelt = 1")
        postmaster(data_dir).kill()
        eventually(lambda: "misspelt" in paths.log.read_text())
        assert running_url(data_dir) is None
        with socket.socket() as other, pytest.raises(OSError, match="in use"):
            other.bind(("127.0.0.1", urlsplit(url).port))
        settings.write_text("")
        assert eventually(lambda: query(url, "SELECT n FROM kept")) == 1


def kill_at_once(processes):
    for signum in (signal.SIGSTOP, signal.SIGKILL):
        for process in processes:
            with suppress(psutil.NoSuchProcess):
                process.send_signal(signum)


def test_data_survives_the_death_of_everything_and_a_reused_pid(data_dir):
    with launched(data_dir) as process:
        query(next_line(process), "UPDATE kept SET n = 2")
        everything = with_descendants(psutil.Process(process.pid))
        kill_at_once(everything)
    eventually(lambda: ended(*everything))
    assert running_url(data_dir) is None
    pid_file = ServerPaths(data_dir).pid_file
    with subprocess.Popen(["cat"], stdin=subprocess.PIPE, user=pid_file.stat().st_uid) as stranger:
        _, rest = pid_file.read_text().split("\n", 1)
        pid_file.write_text(f"{stranger.pid}\n{rest}")
        with embedded_postgres(data_dir) as url:
            assert query(url, "SELECT n FROM kept") == 2
        assert stranger.poll() is None


def interrupt_a_first_start(folder):
    """Kill a first start while it builds the cluster. Return False if the kill came too late."""
    paths = ServerPaths(folder)
    shutil.rmtree(paths.root, ignore_errors=True)
    half_made = paths.new_cluster / "global" / "pg_control"
    with launched(folder) as process:
        eventually(lambda: half_made.exists() or paths.cluster.exists())
        everything = with_descendants(psutil.Process(process.pid))
        kill_at_once(everything)
    eventually(lambda: ended(*everything))
    return half_made.exists()


def test_an_interrupted_first_start_leaves_nothing_half_made(folder):
    paths = ServerPaths(folder)
    servers.eventually(lambda: interrupt_a_first_start(folder))
    assert not paths.cluster.exists()
    with embedded_postgres(folder) as url:
        assert query(url, "SELECT current_database()") == "peerbts"
    assert not paths.new_cluster.exists()


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("PG_VERSION", "16\n", "made by Postgres 16, and this PeerBTS has Postgres 18"),
        ("PG_VERSION", None, "not a whole database"),
        ("postgresql.auto.conf", "misspelt = 1", 'parameter "misspelt"'),
    ],
)
def test_an_unusable_cluster_is_explained_and_kept(data_dir, name, text, message):
    cluster = ServerPaths(data_dir).cluster
    (cluster / name).unlink()
    if text:
        (cluster / name).write_text(text)
    assert message in startup_error(data_dir)
    assert (cluster / "base").exists()


def test_unusable_paths_are_explained(folder):
    (folder / "file").touch()
    assert "Cannot use" in startup_error(folder / "file")
    assert "too long" in startup_error(folder.joinpath(*["x" * 200] * 5))
    with pytest.raises(EmbeddedError, match="pg_nothing is missing"):
        binary("pg_nothing")


@root_only
def test_root_with_no_more_than_dockers_capabilities(data_dir):
    allowed = "--bounding-set=-all,+chown,+dac_override,+setgid,+setpcap,+setuid"
    with launched(data_dir, "setpriv", "--no-new-privs", allowed) as process:
        check_recovery(data_dir, next_line(process))
        server = postmaster(data_dir)
        assert set(server.uids()) == {pwd.getpwnam("nobody").pw_uid}
        assert "CapPrm:\t0000000000000002" in Path(f"/proc/{server.pid}/status").read_text()
    assert shut_down_cleanly(data_dir)


@root_only
def test_root_without_capabilities_is_told_what_to_do(folder):
    with launched(folder, "setpriv", "--bounding-set=-all") as process:
        assert "Run PeerBTS as an ordinary user" in process.stderr.read()


@root_only
def test_an_ordinary_user_whose_folder_root_then_leaves_alone(folder):
    user = pwd.getpwnam("daemon")
    identity = {"user": user.pw_uid, "group": user.pw_gid, "extra_groups": []}
    probe = f"import sys; sys.path[:0] = {[str(REPOSITORY), str(SITE_PACKAGES)]}; "
    probe += "import psutil, app.db.embedded; sys.exit(sys.version_info < (3, 11))"
    for python in (sys.executable, "/usr/local/bin/python3", "/usr/bin/python3"):
        with suppress(OSError):
            if subprocess.run([python, "-c", probe], cwd="/", **identity).returncode == 0:
                break
    else:
        pytest.skip("no interpreter with which an ordinary user can run this checkout")

    os.chown(folder, user.pw_uid, user.pw_gid)
    data_dir = folder / "my data"
    with launched(data_dir, python=python, **identity) as process:
        check_recovery(data_dir, next_line(process))
        assert postmaster(data_dir).uids().effective == user.pw_uid
    assert "belongs to another user" in startup_error(data_dir)
