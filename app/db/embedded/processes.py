"""Starting Postgres's programs, and ending those that a crash left behind."""

import os
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import psutil

from app.db.embedded.layout import EmbeddedError, Layout, binary
from app.db.embedded.privileges import signal_when_orphaned

FAST_SHUTDOWN = signal.SIGINT
KILL_SECONDS = 30
POLL_SECONDS = 0.02


def spawn(layout: Layout, cluster: Path, name: str, *args: str) -> subprocess.Popen[bytes]:
    """Start a program on the cluster, deaf to the PG* variables meant for other servers."""
    env = {key: value for key, value in os.environ.items() if not key.startswith("PG")}
    with layout.log.open("ab") as log:
        return subprocess.Popen(
            [binary(name), *args],
            cwd=cluster,
            env=env | {"PGDATA": str(cluster), "LC_ALL": "C", "TZ": "UTC"},
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=log,
            preexec_fn=lambda: signal_when_orphaned(FAST_SHUTDOWN),
        )


def failure(layout: Layout, what: str) -> EmbeddedError:
    last_words = "\n".join(layout.log.read_text(errors="replace").splitlines()[-6:])
    return EmbeddedError(
        f"{what}. Put right what the end of {layout.log} reports, then start again:\n{last_words}"
    )


def end_leftovers(layout: Layout) -> None:
    """Kill what still runs on the cluster. The caller holds the server lock.

    A busy backend does not notice that its postmaster died, and keeps a new one from starting.
    """
    deadline = time.monotonic() + KILL_SECONDS
    while leftovers := [each for each in psutil.process_iter() if _belongs(each, layout)]:
        if time.monotonic() > deadline:
            raise EmbeddedError(
                f"Process {leftovers[0].pid}, of an earlier Postgres in {layout.root}, does not "
                "end when killed. Check the disk, or restart the machine."
            )
        for process in leftovers:
            with suppress(psutil.Error):
                process.kill()
        time.sleep(POLL_SECONDS)
    # Postgres would take whoever has the old pid now, even a zombie, for a running server.
    layout.pid_file.unlink(missing_ok=True)


def _belongs(process: psutil.Process, layout: Layout) -> bool:
    """Pids get reused and each backend has its own session, but all of them work in the cluster."""
    try:
        if process.name() not in ("postgres", "initdb"):
            return False
        # Compared by inode: in a container, the same path may be another folder.
        cwd = Path(f"/proc/{process.pid}/cwd" if sys.platform == "linux" else process.cwd())
        return any(each.exists() and cwd.samefile(each) for each in (layout.cluster, layout.draft))
    except (psutil.Error, OSError):
        return False
