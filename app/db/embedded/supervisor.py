"""The process that keeps Postgres up until its standard input, a pipe from the app, closes.

It replies once on standard output: with the URL, or with the reason why there is none.
"""

import fcntl
import logging
import os
import select
import signal
import socket
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from app.db.embedded.cluster import prepare_cluster
from app.db.embedded.folder import (
    HOST,
    EmbeddedError,
    ServerPaths,
    connection_url,
    explain_os_errors,
    ready_port,
)
from app.db.embedded.privileges import switch_to_nobody
from app.db.embedded.processes import (
    FAST_SHUTDOWN,
    POLL_SECONDS,
    error_with_log,
    kill_leftover_processes,
    spawn,
)

WATCH_SECONDS = 0.1
RETRY_SECONDS = 1
SHUTDOWN_SECONDS = 60

logger = logging.getLogger(__name__)


def main(data_dir: Path) -> None:
    # Ignore these signals: a service manager sends them to every process at once, but the app
    # must finish first. It takes an empty handler, since Postgres would inherit SIG_IGN.
    for signum in (signal.SIGINT, signal.SIGTERM):
        signal.signal(signum, lambda *_: None)
    os.umask(0o077)
    paths = ServerPaths(data_dir)
    try:
        with explain_os_errors(data_dir), paths.server_lock.open("ab") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            if os.geteuid() == 0:
                switch_to_nobody(paths.cluster)
            kill_leftover_processes(paths)
            with suppress(FileNotFoundError):
                paths.log.replace(paths.log.with_suffix(".log.1"))
            prepare_cluster(paths)
            with _reserved_port() as port:
                _supervise(paths, port)
            kill_leftover_processes(paths)
    except EmbeddedError as error:
        _reply(str(error))


def _supervise(paths: ServerPaths, port: int) -> None:
    """Start Postgres, send the app its URL, and restart it whenever it stops before the app."""
    with _running_postmaster(paths, port) as postmaster:
        while not ready_port(paths):
            if postmaster.poll() is not None:
                raise error_with_log(paths, "Postgres did not start")
            if _app_ends(within=POLL_SECONDS):
                return
        _reply(connection_url(paths, port))
        _wait_until_either_ends(postmaster)

    pause = 0
    while not _app_ends(within=pause):
        logger.warning("Postgres stopped and is being started again. See %s", paths.log)
        try:
            with _running_postmaster(paths, port) as postmaster:
                _wait_until_either_ends(postmaster)
            # A server that gave up by itself is likely to do so again.
            pause = 0 if postmaster.returncode == -signal.SIGKILL else RETRY_SECONDS
        except (EmbeddedError, OSError) as error:
            logger.warning("%s", error)
            pause = RETRY_SECONDS


@contextmanager
def _running_postmaster(paths: ServerPaths, port: int) -> Iterator[subprocess.Popen[bytes]]:
    """Run Postgres's main process for the length of the block."""
    kill_leftover_processes(paths)
    postmaster = spawn(
        paths,
        paths.cluster,
        "postgres",
        "-D",  # PGDATA says the same, but does not show in ps.
        str(paths.cluster),
        f"--listen_addresses={HOST}",
        f"--port={port}",
        "--unix_socket_directories=",
        "--fsync=on",
    )
    try:
        yield postmaster
    finally:
        postmaster.send_signal(FAST_SHUTDOWN)
        with suppress(subprocess.TimeoutExpired):
            postmaster.communicate(timeout=SHUTDOWN_SECONDS)


@contextmanager
def _reserved_port() -> Iterator[int]:
    """Reserve a free port. Linux gives it to no other socket, even while Postgres is down."""
    with socket.socket() as holder:
        holder.bind((HOST, 0))
        holder.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        port = holder.getsockname()[1]
        if sys.platform != "linux":
            holder.close()  # Outside Linux, holding it keeps Postgres out too.
        yield port


def _wait_until_either_ends(postmaster: subprocess.Popen[bytes]) -> None:
    """Return when Postgres or the app has ended."""
    while postmaster.poll() is None and not _app_ends(within=WATCH_SECONDS):
        pass


def _app_ends(within: float) -> bool:
    """Wait up to `within` seconds for the app's pipe to close, and say whether it did."""
    readable, _, _ = select.select([sys.stdin], [], [], within)
    return bool(readable)


def _reply(text: str) -> None:
    with suppress(BrokenPipeError):
        os.write(sys.stdout.fileno(), os.fsencode(f"{text}\n"))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
