"""Clean PDFs in worker processes, so that no file can stall or crash the server."""

import asyncio
import json
import os
import socket
import subprocess
import sys
from contextlib import AsyncExitStack, suppress
from dataclasses import asdict, dataclass
from typing import IO

import psutil

from app.pdf.outcomes import TOO_DEMANDING, BadPdf, Cleaned

__all__ = ["BadPdf", "Cleaned", "Cleaners", "Limits"]

_MEBIBYTE = 1 << 20
_SECONDS_TO_START = 60
_SECONDS_TO_EXIT = 5
_SECONDS_BETWEEN_CHECKS = 0.25
_ARGUMENTS = ("-P", "-Wignore", "-m", "app.pdf.worker")
_INHERITED = ("PYTHON", "COVERAGE_", "LD_LIBRARY_PATH", "DYLD_")
"""How the names start of the only environment variables that a worker gets."""


@dataclass(frozen=True)
class Limits:
    """What a worker may spend on one file, and what it may keep while it waits for the next."""

    seconds: float = 60
    memory: int = 512 * _MEBIBYTE
    written: int = 128 * _MEBIBYTE
    idle_seconds: float = 30
    idle_memory: int = 100 * _MEBIBYTE


class Cleaners:
    """A few workers, which start when they are needed and leave when they are not."""

    def __init__(self, count: int = 2, limits: Limits | None = None) -> None:
        self.count = count
        self.limits = limits or Limits()
        self._turns = asyncio.Semaphore(count)
        self._idle: dict[_Worker, asyncio.TimerHandle] = {}
        self._leaving: set[asyncio.Future[None]] = set()

    async def clean(self, source: IO[bytes], target: IO[bytes]) -> Cleaned:
        """Write a clean copy of `source` to `target`. Both are real files, at any position.

        Raises `BadPdf` if the file is at fault, and `OSError` if the machine is.
        """
        for file in (source, target):
            file.seek(0, os.SEEK_END)  # This empties the buffer, which the worker would outdate.
        async with self._turns:
            worker = await self._hand_over(source, target)
            if (answer := await worker.next_line(self.limits.seconds)) is None:
                raise BadPdf(TOO_DEMANDING)
            self._rest(worker)
        match json.loads(answer):
            case {"refusal": reason}:
                raise BadPdf(reason)
            case {"errno": number}:
                raise OSError(number, os.strerror(number))
            case facts:
                return Cleaned(**facts)

    async def close(self) -> None:
        """Wait for the files that are being cleaned, and then end every worker."""
        async with AsyncExitStack() as turns:
            for _ in range(self.count):
                await turns.enter_async_context(self._turns)
            for worker in list(self._idle):
                self._dismiss(worker)
            await asyncio.gather(*self._leaving)

    async def _hand_over(self, source: IO[bytes], target: IO[bytes]) -> "_Worker":
        """Return a worker that has taken the files. An idle one may have died meanwhile."""
        while self._idle:
            worker, timer = self._idle.popitem()
            timer.cancel()
            if await worker.take(source, target):
                return worker
        worker = _Worker(self.limits)
        if not await worker.take(source, target):
            raise ChildProcessError("The process that cleans PDFs did not start.")
        return worker

    def _rest(self, worker: "_Worker") -> None:
        """Keep a worker for the next file, unless a large one has left it bloated."""
        seconds = self.limits.idle_seconds
        self._idle[worker] = asyncio.get_running_loop().call_later(seconds, self._dismiss, worker)
        if worker.memory() > self.limits.idle_memory:
            self._dismiss(worker)

    def _dismiss(self, worker: "_Worker") -> None:
        self._idle.pop(worker).cancel()
        leaving = asyncio.get_running_loop().run_in_executor(None, worker.stop)
        self._leaving.add(leaving)
        leaving.add_done_callback(self._leaving.discard)


class _Worker:
    """A process that runs `app.pdf.worker`, and the socket to it."""

    def __init__(self, limits: Limits) -> None:
        self._socket, theirs = socket.socketpair()
        self._socket.setblocking(False)
        self._unread = b""
        self._limits = limits
        with theirs:
            self._process = subprocess.Popen(
                [sys.executable, *_ARGUMENTS, json.dumps(asdict(limits))],
                stdin=theirs.fileno(),
                stdout=subprocess.DEVNULL,
                env={k: v for k, v in os.environ.items() if k.startswith(_INHERITED)},
                start_new_session=True,  # Ctrl-C is for the server.
            )

    async def take(self, source: IO[bytes], target: IO[bytes]) -> bool:
        """Pass the files, and return whether the worker has them. If not, it is gone."""
        try:
            socket.send_fds(self._socket, [b"."], [source.fileno(), target.fileno()])
        except OSError:
            self._kill()
            return False
        return await self.next_line(_SECONDS_TO_START) is not None

    async def next_line(self, seconds: float) -> bytes | None:
        """Return the worker's next line, or None if it has died or passed a limit.

        Any wait that ends without the line kills the worker, a cancelled one too. Otherwise the
        line would be taken for the next file's.
        """
        line = None
        watch = asyncio.create_task(self._watch_memory())
        try:
            with suppress(TimeoutError, ConnectionError, EOFError):
                async with asyncio.timeout(seconds):
                    line = await self._read_line()
        finally:
            watch.cancel()
            if line is None:
                self._kill()
        return line

    def memory(self) -> int:
        try:
            return psutil.Process(self._process.pid).memory_info().rss
        except psutil.Error:
            return 0

    def stop(self) -> None:
        """Let an idle worker exit, and wait until it has."""
        self._socket.close()
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(_SECONDS_TO_EXIT)
        self._kill()

    async def _read_line(self) -> bytes:
        while b"\n" not in self._unread:
            received = await asyncio.get_running_loop().sock_recv(self._socket, 1 << 16)
            if not received:
                raise EOFError
            self._unread += received
        line, _, self._unread = self._unread.partition(b"\n")
        return line

    async def _watch_memory(self) -> None:
        """Kill the worker if it grows too large. Linux stops it sooner, but macOS has no limit."""
        await asyncio.sleep(_SECONDS_BETWEEN_CHECKS)
        while self.memory() <= self._limits.memory:  # noqa: ASYNC110
            await asyncio.sleep(_SECONDS_BETWEEN_CHECKS)
        self._process.kill()

    def _kill(self) -> None:
        self._process.kill()
        self._process.wait()
        self._socket.close()
