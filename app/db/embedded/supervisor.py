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

from app.db.embedded.cluster import prepare
from app.db.embedded.layout import HOST, EmbeddedError, Layout, explained, ready_port, url
from app.db.embedded.privileges import leave_root
from app.db.embedded.processes import FAST_SHUTDOWN, POLL_SECONDS, end_leftovers, failure, spawn

WATCH_SECONDS = 0.1
RETRY_SECONDS = 1
SHUTDOWN_SECONDS = 60

logger = logging.getLogger(__name__)


def main(data_dir: Path) -> None:
    # A service manager signals every process at once, but the app must finish first.
    # A handler, since Postgres would inherit SIG_IGN.
    for signum in (signal.SIGINT, signal.SIGTERM):
        signal.signal(signum, lambda *_: None)
    os.umask(0o077)
    layout = Layout(data_dir)
    try:
        with explained(data_dir), layout.server_lock.open("ab") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            if os.geteuid() == 0:
                leave_root(layout.cluster)
            end_leftovers(layout)
            with suppress(FileNotFoundError):
                layout.log.replace(layout.log.with_suffix(".log.1"))
            prepare(layout)
            with _reserved_port() as port:
                _supervise(layout, port)
            end_leftovers(layout)
    except EmbeddedError as error:
        _reply(str(error))


def _supervise(layout: Layout, port: int) -> None:
    with _postmaster(layout, port) as postmaster:
        while not ready_port(layout):
            if postmaster.poll() is not None:
                raise failure(layout, "Postgres did not start")
            if _app_ends(within=POLL_SECONDS):
                return
        _reply(url(layout, port))
        _watch(postmaster)

    pause = 0
    while not _app_ends(within=pause):
        logger.warning("Postgres stopped and is being started again. See %s", layout.log)
        try:
            with _postmaster(layout, port) as postmaster:
                _watch(postmaster)
            # A server that gave up by itself is likely to do so again.
            pause = 0 if postmaster.returncode == -signal.SIGKILL else RETRY_SECONDS
        except (EmbeddedError, OSError) as error:
            logger.warning("%s", error)
            pause = RETRY_SECONDS


@contextmanager
def _postmaster(layout: Layout, port: int) -> Iterator[subprocess.Popen[bytes]]:
    end_leftovers(layout)
    postmaster = spawn(
        layout,
        layout.cluster,
        "postgres",
        "-D",  # PGDATA says the same, but does not show in ps.
        str(layout.cluster),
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
    """A free port, which Linux gives to no other socket even while Postgres is down."""
    with socket.socket() as holder:
        holder.bind((HOST, 0))
        holder.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        port = holder.getsockname()[1]
        if sys.platform != "linux":
            holder.close()  # Elsewhere it would keep Postgres out too.
        yield port


def _watch(postmaster: subprocess.Popen[bytes]) -> None:
    """Return when Postgres or the app has ended."""
    while postmaster.poll() is None and not _app_ends(within=WATCH_SECONDS):
        pass


def _app_ends(within: float) -> bool:
    return bool(select.select([sys.stdin], [], [], within)[0])


def _reply(text: str) -> None:
    with suppress(BrokenPipeError):
        os.write(sys.stdout.fileno(), os.fsencode(f"{text}\n"))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
