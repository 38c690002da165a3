"""Debian's Postgres and PgBouncer, as servers that the service did not start."""

import os
import secrets
import shutil
import socket
import subprocess
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest

from tests.support.mail import free_port
from tests.support.servers import eventually


class Cluster:
    def __init__(self, programs, folder):
        self.programs, self.folder = programs, folder
        self.owner = {"user": "postgres", "group": "postgres"} if os.geteuid() == 0 else {}
        if self.owner:
            shutil.chown(folder, **self.owner)
        self.port = free_port()
        self.password = password = secrets.token_hex()
        self.url = f"postgresql://tests:{password}@127.0.0.1:{self.port}/postgres"
        (folder / "password").write_text(password)
        self._run(
            "initdb", "-Dcluster", "-Utests", "--pwfile=password", "-Ascram-sha-256", "-EUTF8", "-N"
        )
        self.certificate = folder / "server.crt"
        self._run(
            shutil.which("openssl"),
            *("req", "-x509", "-newkey=rsa:2048", "-noenc", "-subj=/CN=tests", "-batch"),
            *("-addext=subjectAltName=IP:127.0.0.1", "-keyout=server.key", "-out=server.crt"),
        )

    def start(self):
        options = f"-p {self.port} -h 127.0.0.1 -k '' -c ssl=on -c fsync=off"
        options += " -c ssl_cert_file=../server.crt -c ssl_key_file=../server.key"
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


@contextmanager
def pgbouncer(cluster):
    """Run a PgBouncer in front of the cluster, with its stock settings, and yield its port."""
    program = shutil.which("pgbouncer", path=f"{os.environ['PATH']}:/usr/sbin")
    if program is None:
        pytest.skip("needs Debian's pgbouncer package")
    port = free_port()
    (cluster.folder / "users.txt").write_text(f'"tests" "{cluster.password}"\n')
    (cluster.folder / "pgbouncer.ini").write_text(
        f"[databases]\n* = host=127.0.0.1 port={cluster.port}\n"
        f"[pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = {port}\nunix_socket_dir =\n"
        "auth_type = scram-sha-256\nauth_file = users.txt\npool_mode = session\n"
    )

    def is_listening():
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", port)) == 0

    command = [program, "--quiet", "pgbouncer.ini"]
    with subprocess.Popen(command, cwd=cluster.folder, **cluster.owner) as process:
        try:
            eventually(is_listening)
            yield port
        finally:
            process.kill()
