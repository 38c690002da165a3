"""What the benchmarks share: servers, clocks, gauges and the report."""

import subprocess
import threading
import time
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from statistics import median

import psutil

from app.db.embedded import binary
from tests.support.servers import Client, Server, new_database, sql


@dataclass
class Rig:
    postgres: str
    folder: Path
    missed: list = field(default_factory=list)

    def server(self, database, *arguments):
        return Server(self.folder / "log", *arguments, database_url=database)

    def copy_seconds(self):
        """Time the baseline: COPY of a million rows of three integers, from a file that is ready,
        into a table with a primary key."""
        file = self.folder / "rows.tsv"
        file.write_text("".join(f"{i // 10}\t{i % 10}\t{i}\n" for i in range(1_000_000)))

        def copy():
            with new_database(self.postgres) as database, file.open() as data:
                sql(database, "CREATE TABLE copied (a int, b int, c int, PRIMARY KEY (a, b))")
                command = [binary("psql"), "-qX", database, "-c", "COPY copied FROM STDIN"]
                return timed(subprocess.run, command, stdin=data, check=True)

        return median(copy() for _ in range(5))

    def report_against_copy(self, name, seconds, copy, target):
        text = f"{seconds:.1f} s, {seconds / copy:.1f} times COPY's {copy:.2f} s"
        self.report(name, f"{text}; the target is {target}", seconds <= target * copy)

    def report(self, name, text, met=None):
        verdict = {None: "", True: "  [met]", False: "  [MISSED]"}[met]
        print(f"  {name:30}{text}{verdict}", flush=True)
        if met is False:
            self.missed.append(name)


def timed(work, *args, **options):
    start = time.perf_counter()
    work(*args, **options)
    return time.perf_counter() - start


@dataclass
class Strain:
    megabytes: float = 0
    """The server's peak resident memory, with its child processes."""
    longest_wait: float = 0
    """Of a request on the side."""
    processor_seconds: float = 0
    """The server's, with the child processes that have ended."""

    def __str__(self):
        return (
            f"{self.megabytes:.0f} MB, {self.processor_seconds:.1f} s of processor time; "
            f"other requests waited {self.longest_wait:.2f} s at most"
        )


@contextmanager
def watching(server, *paths):
    strain, done, process = Strain(), threading.Event(), psutil.Process(server.process.pid)

    def weigh():
        while not done.wait(0.05):
            with suppress(psutil.NoSuchProcess):
                family = [process, *process.children(recursive=True)]
                size = sum(member.memory_info().rss for member in family) / 1e6
                strain.megabytes = max(strain.megabytes, size)

    def probe():
        with Client(server.address) as client:
            while not done.wait(0.25):
                for path in paths:
                    wait = timed(client.call, "GET", path, expect=200)
                    strain.longest_wait = max(strain.longest_wait, wait)

    spent_before = sum(process.cpu_times()[:4])
    threads = [threading.Thread(target=target) for target in (weigh, probe)]
    for thread in threads:
        thread.start()
    try:
        yield strain
    finally:
        done.set()
        for thread in threads:
            thread.join()
        with suppress(psutil.NoSuchProcess):
            strain.processor_seconds = sum(process.cpu_times()[:4]) - spent_before
