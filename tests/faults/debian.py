"""Debian's Postgres, as a server that the service did not start."""

import os
import secrets
import shutil
import socket
import subprocess
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest


class Cluster:
    def __init__(self, programs, folder):
        self.programs, self.folder = programs, folder
        self.owner = {"user": "postgres", "group": "postgres"} if os.geteuid() == 0 else {}
        if self.owner:
            shutil.chown(folder, **self.owner)
        with socket.create_server(("127.0.0.1", 0)) as free:
            self.port = free.getsockname()[1]
        password = secrets.token_hex()
        self.url = f"postgresql://tests:{password}@127.0.0.1:{self.port}/postgres"
        (folder / "password").write_text(password)
        self._run(
            "initdb", "-Dcluster", "-Utests", "--pwfile=password", "-Ascram-sha-256", "-EUTF8", "-N"
        )

    def start(self):
        options = f"-p {self.port} -h 127.0.0.1 -k ''"
        self._run("pg_ctl", "start", "-Dcluster", "-llog", "-o", options)

    def stop(self):
        self._run("pg_ctl", "stop", "-Dcluster", "-mfast")

    def _run(self, program, *arguments):
        command = [self.programs / program, *arguments]
        subprocess.run(
            command, cwd=self.folder, stdout=subprocess.DEVNULL, check=True, **self.owner
        )


@contextmanager
def debian_postgres():
    installed = sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"))
    if not installed:
        pytest.skip("needs Debian's postgresql package")
    with TemporaryDirectory() as folder:
        cluster = Cluster(installed[-1].parent, Path(folder))
        cluster.start()
        try:
            yield cluster
        finally:
            cluster.stop()
