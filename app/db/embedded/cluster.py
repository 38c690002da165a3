"""Creating the cluster and its password, each completely or not at all."""

import os
import pwd
import secrets
import shutil
from pathlib import Path

from app.db.embedded.layout import DATABASE, MAJOR_VERSION, ROLE, EmbeddedError, Layout
from app.db.embedded.processes import failure, spawn

# Written to postgresql.conf once, where an operator can change them.
TUNING = {
    "max_connections": "200",
    "shared_buffers": "256MB",
    "work_mem": "16MB",
    "maintenance_work_mem": "128MB",
    "max_wal_size": "2GB",
    "log_checkpoints": "off",
    # Not /dev/shm, which is small in Docker and, under root, open to others running as nobody.
    "dynamic_shared_memory_type": "mmap",
}


def prepare(layout: Layout) -> None:
    if not layout.cluster.exists():
        _create(layout)
    _check_version(layout.cluster)
    layout.cluster.chmod(0o700)  # Postgres refuses a copy that lost its mode.
    if not layout.password.exists():
        _set_password(layout)


def _create(layout: Layout) -> None:
    try:
        pwd.getpwuid(os.geteuid())
    except KeyError:
        raise EmbeddedError(
            f"Postgres needs a user with a name, and uid {os.geteuid()} has none. "
            "Add it to /etc/passwd, or run PeerBTS as another user."
        ) from None
    layout.password.unlink(missing_ok=True)
    shutil.rmtree(layout.draft, ignore_errors=True)
    layout.draft.mkdir()
    try:
        _run(
            layout,
            layout.draft,
            "initdb",
            f"--username={ROLE}",
            "--auth=scram-sha-256",
            "--pwfile=/dev/stdin",
            "--encoding=UTF8",
            "--locale-provider=builtin",
            "--builtin-locale=C.UTF-8",
            *(f"--set={name}={value}" for name, value in TUNING.items()),
            line=secrets.token_hex(),  # initdb insists on a password. Nobody learns this one.
        )
        _execute(layout, layout.draft, f"CREATE DATABASE {DATABASE}")
        _publish(layout.draft, layout.cluster)
    finally:
        shutil.rmtree(layout.draft, ignore_errors=True)


def _check_version(cluster: Path) -> None:
    try:
        version = (cluster / "PG_VERSION").read_text().strip()
    except FileNotFoundError:
        raise EmbeddedError(
            f"{cluster} is not a whole database: it has no PG_VERSION. Restore it from a backup, "
            "or move it away to start with an empty one."
        ) from None
    if version != MAJOR_VERSION:
        raise EmbeddedError(
            f"{cluster} was made by Postgres {version}, and this PeerBTS has Postgres "
            f"{MAJOR_VERSION}. Back it up with the release that made it, and restore the backup "
            "into a new data folder."
        )


def _set_password(layout: Layout) -> None:
    password = secrets.token_hex()
    _execute(layout, layout.cluster, f"ALTER ROLE {ROLE} PASSWORD '{password}'")
    draft = layout.password.with_suffix(".new")
    draft.write_text(password)
    _publish(draft, layout.password)


def _execute(layout: Layout, cluster: Path, sql: str) -> None:
    # Left alone, single-user mode succeeds after an error, and logs the statement's password.
    strict = ("--exit_on_error=on", "--log_min_error_statement=panic")
    _run(layout, cluster, "postgres", "--single", *strict, "postgres", line=sql)


def _run(layout: Layout, cluster: Path, name: str, *args: str, line: str) -> None:
    process = spawn(layout, cluster, name, *args)
    process.communicate(f"{line}\n".encode())
    if process.returncode != 0:
        raise failure(layout, "The database could not be set up")


def _publish(draft: Path, final: Path) -> None:
    """Rename, so that not even a power cut leaves the final name on something unfinished."""
    _sync(draft)
    draft.rename(final)
    _sync(final.parent)


def _sync(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
