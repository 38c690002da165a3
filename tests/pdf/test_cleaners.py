"""The worker processes: their reuse, their limits, and their ends."""

import asyncio
import hashlib
import os
import subprocess
import sys
import tempfile

import psutil
import pytest
import uvloop
from pikepdf import Name

from app.pdf.cleaners import BadPdf, Cleaners, Limits
from app.simulation.papers import simulated_paper
from tests.support import pdfs
from tests.support.servers import HANG_SECONDS, eventually


def workers(parent=None):
    children = psutil.Process(parent).children()
    return [
        child for child in children if is_running(child) and "app.pdf.worker" in child.cmdline()
    ]


def is_running(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def run(scenario, count=1, **limits):
    async def main():
        cleaners = Cleaners(count, Limits(**{"idle_seconds": HANG_SECONDS} | limits))
        try:
            await scenario(cleaners)
        finally:
            await cleaners.close()
        assert workers() == []

    uvloop.run(main())


async def title_of(cleaners, data):
    """Clean a file, check the copy against the facts, and return its first line."""
    with tempfile.TemporaryFile() as source, tempfile.TemporaryFile() as target:
        source.write(data)
        source.flush()
        facts = await cleaners.clean(source, target)
        target.seek(0)
        assert hashlib.sha256(target.read()).hexdigest() == facts.sha256
    return facts.first_page.split("\n")[0]


async def still_works(cleaners):
    assert await title_of(cleaners, simulated_paper("The next")) == "The next"


def endless_pdf():
    """Return a small file whose first page takes hours to read, but little memory."""
    pdf = pdfs.opened(simulated_paper("Endless"))
    form = pdf.make_stream(b"q Q " * 100_000, Subtype=Name.Form, BBox=[0, 0, 1, 1])
    pdfs.draw(pdf.pages[0], form, "/Slow")
    pdf.pages[0].Contents = [pdf.make_stream(b"/Slow Do " * 1000)] * 1000
    return pdfs.saved(pdf)


def heavy_pdf():
    """Return a small file whose first page takes gigabytes to lay out."""
    pdf = pdfs.opened(simulated_paper("Heavy"))
    pdf.pages[0].Contents = [pdf.make_stream(b"0 0 1 1 re f\n" * 5000)] * 1000
    return pdfs.saved(pdf)


async def stuck_on_a_file(cleaners):
    """Return a task that will not finish, and the worker that has taken its file."""
    with tempfile.TemporaryFile() as source, tempfile.TemporaryFile() as target:
        source.write(endless_pdf())
        task = asyncio.create_task(cleaners.clean(source, target))
        await asyncio.to_thread(eventually, lambda: os.fstat(target.fileno()).st_size)
    [worker] = workers()
    return task, worker


def test_a_few_workers_clean_many_files_and_know_no_secrets(monkeypatch):
    monkeypatch.setenv("PEERBTS_ADMIN_TOKEN", "a secret")

    async def scenario(cleaners):
        assert workers() == []
        titles = [f"Paper {number}" for number in range(8)]
        cleaned = [title_of(cleaners, simulated_paper(title)) for title in titles]
        assert await asyncio.gather(*cleaned) == titles
        first = workers()
        with pytest.raises(BadPdf, match="needs a password"):
            await title_of(cleaners, pdfs.locked_pdf())
        for worker in first:
            worker.terminate()  # As systemd does, while the server is finishing its requests.
        await still_works(cleaners)
        assert len(first) == 2
        assert workers() == first
        assert "a secret" not in first[0].environ().values()

    run(scenario, count=2)


def test_a_crash_or_a_cancellation_costs_only_the_file_at_hand():
    async def scenario(cleaners):
        task, worker = await stuck_on_a_file(cleaners)
        worker.kill()
        with pytest.raises(BadPdf, match="damaged, or takes too much"):
            await task

        task, worker = await stuck_on_a_file(cleaners)
        task.cancel()
        with pytest.raises(asyncio.CancelledError):
            await task
        assert not is_running(worker)

        await still_works(cleaners)
        [worker] = workers()
        worker.kill()  # It was idle, so no file is to blame.
        await still_works(cleaners)

    run(scenario)


def test_a_file_that_takes_too_much_memory_is_refused():
    async def scenario(cleaners):
        with pytest.raises(BadPdf, match="takes too much"):
            await title_of(cleaners, heavy_pdf())
        await still_works(cleaners)
        if sys.platform == "linux":
            assert workers()[0].rlimit(psutil.RLIMIT_DATA) == (150 << 20, 150 << 20)

    run(scenario, memory=150 << 20)


def test_a_file_that_takes_too_long_is_refused():
    async def scenario(cleaners):
        with pytest.raises(BadPdf, match="takes too much"):
            await title_of(cleaners, endless_pdf())

    run(scenario, seconds=0.05)


@pytest.mark.parametrize("limit", ["idle_seconds", "idle_memory"])
def test_an_idle_worker_leaves(limit):
    async def scenario(cleaners):
        await still_works(cleaners)
        await asyncio.to_thread(eventually, lambda: not workers())

    run(scenario, **{limit: 0})


def test_a_worker_that_cannot_start_is_not_the_files_fault(monkeypatch):
    monkeypatch.setattr(sys, "executable", "false")
    with pytest.raises(ChildProcessError):
        run(still_works)


def test_a_target_that_cannot_be_written_is_not_the_files_fault(tmp_path):
    (tmp_path / "paper").write_bytes(simulated_paper("A paper"))

    async def scenario(cleaners):
        with pytest.raises(OSError, match=r"Errno \d"):
            await cleaners.clean(read_only, read_only)

    with (tmp_path / "paper").open("rb") as read_only:
        run(scenario)


def test_a_copy_that_grows_too_large_is_refused_and_the_failed_write_is_no_crash():
    async def scenario(cleaners):
        await still_works(cleaners)
        before = workers()
        with pytest.raises(BadPdf, match="takes too much"):
            await title_of(cleaners, pdfs.padded_pdf(1_500_000, seed=1))
        assert workers() == before

    run(scenario, written=1 << 20)


SERVER = """
import asyncio, sys, tempfile
from app.pdf.cleaners import BadPdf, Cleaners

async def main():
    cleaners = Cleaners()
    try:
        await cleaners.clean(tempfile.TemporaryFile(), tempfile.TemporaryFile())
    except BadPdf:
        print({"pikepdf", "pypdfium2"} & set(sys.modules), flush=True)
    sys.stdin.read()

asyncio.run(main())
"""


def test_the_server_loads_neither_library_and_its_worker_dies_with_it():
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", SERVER], **pipes) as server:
        assert server.stdout.readline() == b"set()\n"
        [worker] = workers(server.pid)
        server.kill()
    eventually(lambda: not is_running(worker))
