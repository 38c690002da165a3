"""A proxy on loopback that notes each SQL statement on its way to Postgres."""

import socket
import threading
from contextlib import contextmanager, suppress
from socketserver import StreamRequestHandler, ThreadingTCPServer
from urllib.parse import urlsplit

PARSE, BIND, SIMPLE_QUERY = b"P", b"B", b"Q"


class _Connection(StreamRequestHandler):
    """Passes one connection on, and reads the client's messages of the Postgres protocol."""

    disable_nagle_algorithm = True

    def handle(self):
        with socket.create_connection(self.server.postgres) as postgres, suppress(OSError):
            postgres.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, True)
            threading.Thread(target=self._pass_answers, args=[postgres], daemon=True).start()
            postgres.sendall(self._read_message())  # Only the first has no letter for its kind.
            prepared = {}
            while kind := self.rfile.read(1):
                message = self._read_message()
                fields = message[4:].split(b"\0", 2)
                if kind == PARSE:
                    prepared[fields[0]] = fields[1].decode()
                elif kind == BIND:  # A prepared statement is bound each time that it is run.
                    self.server.statements.append(prepared[fields[1]])
                elif kind == SIMPLE_QUERY:
                    self.server.statements.append(fields[0].decode())
                postgres.sendall(kind + message)

    def _read_message(self):
        """Read a message's length, which counts its own four bytes, and then the rest."""
        length = self.rfile.read(4)
        return length + self.rfile.read(max(int.from_bytes(length) - 4, 0))

    def _pass_answers(self, postgres):
        with suppress(OSError):
            while data := postgres.recv(65536):
                self.request.sendall(data)
            self.request.shutdown(socket.SHUT_RDWR)  # A client that says goodbye waits for this.


@contextmanager
def noting_statements(database_url):
    """Yield a URL that leads to the same database, and the list of the statements sent to it.

    A statement is in the list before Postgres gets it. The proxy needs TCP without TLS.
    """
    parts = urlsplit(database_url)
    with ThreadingTCPServer(("127.0.0.1", 0), _Connection) as proxy:
        proxy.daemon_threads = True
        proxy.postgres, proxy.statements = (parts.hostname, parts.port or 5432), []
        user, at, _ = parts.netloc.rpartition("@")
        netloc = f"{user}{at}127.0.0.1:{proxy.server_address[1]}"
        threading.Thread(target=proxy.serve_forever, daemon=True).start()
        try:
            yield parts._replace(netloc=netloc, query="sslmode=disable").geturl(), proxy.statements
        finally:
            proxy.shutdown()
