"""The program that cleans PDFs for a server, one after another.

Its standard input is a socket, over which each job comes as two open files. It answers with an
empty line at once, and with a line of JSON when it is done. It ends when the socket closes.
"""

import errno
import json
import os
import resource
import signal
import socket
import sys
from contextlib import suppress
from dataclasses import asdict

from app.pdf.cleaning import clean_pdf
from app.pdf.outcomes import TOO_DEMANDING, BadPdf


def serve(server: socket.socket, seconds: float) -> None:
    """Clean each file that the server passes."""
    while files := socket.recv_fds(server, 1, 2)[1]:
        server.sendall(b"\n")
        signal.setitimer(signal.ITIMER_REAL, seconds)  # This ends us even if the server is gone.
        answer = _answer(*files)
        signal.setitimer(signal.ITIMER_REAL, 0)
        server.sendall(json.dumps(answer).encode() + b"\n")


def _answer(source_number: int, target_number: int) -> dict[str, object]:
    try:
        with os.fdopen(source_number, "rb") as source, os.fdopen(target_number, "r+b") as target:
            return asdict(clean_pdf(source, target))
    except BadPdf as refusal:
        return {"refusal": str(refusal)}
    except MemoryError:
        return {"refusal": TOO_DEMANDING}
    except OSError as error:
        if error.errno == errno.EFBIG:
            return {"refusal": TOO_DEMANDING}
        return {"errno": error.errno or errno.EIO}


def _limit(kind: int, most: int) -> None:
    with suppress(ValueError):  # The limit is lower already, or macOS refuses one on memory.
        resource.setrlimit(kind, (most, most))


if __name__ == "__main__":
    signal.signal(signal.SIGTERM, signal.SIG_IGN)  # A server that is stopping may still need us.
    limits = json.loads(sys.argv[1])
    _limit(resource.RLIMIT_CORE, 0)
    _limit(resource.RLIMIT_DATA, limits["memory"])
    _limit(resource.RLIMIT_FSIZE, limits["written"])
    with suppress(ConnectionError):
        serve(socket.socket(fileno=0), limits["seconds"])
