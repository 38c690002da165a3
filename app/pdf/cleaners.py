"""Clean PDFs in worker processes, so that no file can stall or crash the server."""

import asyncio
import json
import os
import socket
import subprocess
import sys
from contextlib import suppress
from dataclasses import asdict, dataclass
from typing import IO

from app.pdf.outcomes import TOO_DEMANDING, BadPdf, Cleaned

__all__ = ["BadPdf", "Cleaned", "Cleaners", "Limits"]

_MEBIBYTE = 1 << 20
_SECONDS_TO_START = 60
_SECONDS_TO_EXIT = 5
_INHERITED = ("PYTHON", "COVERAGE_", "LD_LIBRARY_PATH", "DYLD_")
"""How the names start of the only environment variables that a worker gets."""


@dataclass(frozen=True)
class Limits:
    """What a worker may spend on one file, and how long it waits for the next."""

    seconds: float = 60
    memory: int = 512 * _MEBIBYTE
    written: int = 128 * _MEBIBYTE
    idle_seconds: float = 30


class Cleaners:
    """A few workers, which start when they are needed and leave when they are not."""

    def __init__(self, count: int = 2, limits: Limits | None = None) -> None:
        self.count = count
        self.limits = limits or Limits()
        self._turns = asyncio.Semaphore(count)
        self._idle: dict[_Worker, asyncio.TimerHandle] = {}

    async def clean(self, source: IO[bytes], target: IO[bytes]) -> Cleaned:
        """Write a clean copy of `source` to `target`. Both are real files, at any position.

        Raises `BadPdf` if the file is at fault, and `OSError` if the machine is.
        """
        async with self._turns:
            worker = await self._hand_over(source, target)
            try:
                answer = await worker.answer(self.limits.seconds)
            except BaseException:
                worker.kill()  # Its answer would be taken for the next file's.
                raise
            if answer is None:
                worker.kill()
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
        """End the idle workers."""
        for worker in list(self._idle):
            self._dismiss(worker)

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
        loop = asyncio.get_running_loop()
        self._idle[worker] = loop.call_later(self.limits.idle_seconds, self._dismiss, worker)

    def _dismiss(self, worker: "_Worker") -> None:
        self._idle.pop(worker).cancel()
        worker.stop()


class _Worker:
    """A process that runs `app.pdf.worker`, and the socket to it."""

    def __init__(self, limits: Limits) -> None:
        self._socket, theirs = socket.socketpair()
        self._socket.setblocking(False)
        self._unread = b""
        with theirs:
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-m", "app.pdf.worker", json.dumps(asdict(limits))],
                stdin=theirs.fileno(),
                stdout=subprocess.DEVNULL,
                env={k: v for k, v in os.environ.items() if k.startswith(_INHERITED)},
                start_new_session=True,  # Ctrl-C is for the server.
            )

    async def take(self, source: IO[bytes], target: IO[bytes]) -> bool:
        """Pass the files, and return whether the worker has them. If not, it is gone."""
        is_taken = False
        try:
            with suppress(ConnectionError):
                socket.send_fds(self._socket, [b"."], [source.fileno(), target.fileno()])
                is_taken = await self.answer(_SECONDS_TO_START) is not None
        finally:
            if not is_taken:
                self.kill()
        return is_taken

    async def answer(self, seconds: float) -> bytes | None:
        """Return the worker's next line, or None if it dies or runs out of time."""
        loop = asyncio.get_running_loop()
        with suppress(TimeoutError, ConnectionError):
            async with asyncio.timeout(seconds):
                while b"\n" not in self._unread:
                    if not (received := await loop.sock_recv(self._socket, 1 << 16)):
                        return None
                    self._unread += received
            line, _, self._unread = self._unread.partition(b"\n")
            return line
        return None

    def stop(self) -> None:
        self._socket.close()
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(_SECONDS_TO_EXIT)
        self.kill()

    def kill(self) -> None:
        self._process.kill()
        self._process.wait()
        self._socket.close()
