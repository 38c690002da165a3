"""Real databases and real `peerbts serve` processes, all on loopback."""

import asyncio
import os
import ssl
import subprocess
import sys
import time
import uuid
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from urllib.parse import urlsplit

import asyncpg
import httpx

ADMIN_TOKEN = "the-admin-token-of-these-tests"
PEERBTS = [sys.executable, "-m", "app.cli"]

HANG_SECONDS = 120
"""The bound on every wait in the tests. It only keeps a failure from hanging, and so it is far
longer than anything takes on a busy machine."""


def environment(**settings):
    """Return this process's environment, with the given settings in place of the developer's."""
    clean = {name: value for name, value in os.environ.items() if not name.startswith("PEERBTS_")}
    return clean | {f"PEERBTS_{name.upper()}": str(value) for name, value in settings.items()}


def peerbts(*arguments, **settings):
    return subprocess.run(
        [*PEERBTS, *map(str, arguments)],
        env=environment(**settings),
        capture_output=True,
        text=True,
        timeout=HANG_SECONDS,
    )


def sql(url, query, *args):
    async def run():
        conn = await asyncpg.connect(url)
        try:
            return await conn.fetch(query, *args)
        finally:
            await conn.close()

    with ThreadPoolExecutor(1) as thread:  # Playwright may be running an event loop in this one.
        return thread.submit(asyncio.run, run()).result()


@contextmanager
def new_database(server_url, options=""):
    name = f"peerbts_test_{uuid.uuid4().hex}"
    sql(server_url, f"CREATE DATABASE {name} {options}")
    try:
        yield urlsplit(server_url)._replace(path=f"/{name}").geturl()
    finally:
        sql(server_url, f"DROP DATABASE {name} WITH (FORCE)")


def eventually(check, seconds=HANG_SECONDS):
    """Call `check` until its answer is true, and return that answer."""
    deadline = time.monotonic() + seconds
    while not (answer := check()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)
    return answer


class Client(httpx.Client):
    """Requests take `token` to act as somebody else, and `expect` to assert the status."""

    def __init__(self, address, token=ADMIN_TOKEN):
        # The servers speak plain HTTP, so the time to load the trusted certificates can be saved.
        trusts_nobody = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
        super().__init__(
            base_url=address, timeout=HANG_SECONDS, trust_env=False, verify=trusts_nobody
        )
        self.token = token

    def call(self, method, path, json=None, *, token=..., expect=None, headers=None, **options):
        token = self.token if token is ... else token
        headers = ({"Authorization": f"Bearer {token}"} if token else {}) | (headers or {})
        response = self.request(method, path, json=json, headers=headers, **options)
        if expect is not None:
            assert response.status_code == expect, response.text
        return response


class Server:
    def __init__(self, log, *arguments, **settings):
        self.log, self.database_url = log, settings.get("database_url")
        with log.open("a") as errors:
            self.process = subprocess.Popen(
                [*PEERBTS, "serve", "--port", "0", *arguments],
                env=environment(**{"admin_token": ADMIN_TOKEN, "data_dir": log.parent} | settings),
                stdout=subprocess.PIPE,
                stderr=errors,
                text=True,
            )

    def __enter__(self):
        self.greeting = "".join(self.process.stdout.readline() for _ in range(7))
        assert self.greeting, self.log.read_text()
        self.address = self.greeting.splitlines()[0].split()[-1]
        self.client = Client(self.address)
        self.client.call("GET", "/readyz", expect=200)
        return self

    def __exit__(self, *_):
        self.client.close()
        self.process.terminate()
        self.process.communicate(timeout=HANG_SECONDS)

    def sql(self, query, *args):
        return sql(self.database_url, query, *args)

    def set_clock(self, moment):
        """Stop the database's clock at a moment, or let it run again. The service has no such
        switch, so this replaces the SQL function that it reads."""
        now = f"'{moment}'::timestamptz" if moment else "clock_timestamp()"
        self.sql(f"CREATE OR REPLACE FUNCTION peerbts_now() RETURNS timestamptz RETURN {now}")
