"""Hold a request still between the first check of its token and the reading of its body."""

import json
from contextlib import closing
from http.client import HTTPConnection

import httpx

from tests.support.locks import locked_table
from tests.support.servers import HANG_SECONDS

GO_AHEAD = b"HTTP/1.1 100 Continue\r\n\r\n"


class HeldRequest:
    """A request whose token the service has accepted, and whose body it is waiting for.

    With `Expect: 100-continue`, the server says when the service starts to read the body, and the
    service does that only after it has checked the token.
    """

    def __init__(self, round_, method, path, body, token):
        address = round_.client.base_url
        self.body = body if isinstance(body, bytes) else json.dumps(body).encode()
        self.connection = HTTPConnection(address.host, address.port, timeout=HANG_SECONDS)
        headers = {
            "Authorization": f"Bearer {token}",
            "Content-Length": len(self.body),
            "Expect": "100-continue",
        }
        self.connection.request(method, round_.path + path, headers=headers)
        with self.connection.sock.makefile("rb") as answer:
            assert answer.read(len(GO_AHEAD)) == GO_AHEAD

    def send_body(self):
        self.connection.send(self.body)

    def answer(self):
        with closing(self.connection):
            response = self.connection.getresponse()
            return httpx.Response(response.status, content=response.read())


def held_ballot(round_, seat, ballot=None):
    path = f"/seats/{seat['id']}/ballot"
    return HeldRequest(round_, "PUT", path, ballot or round_.ballot_for(seat), seat["token"])


def send_bodies(server, requests):
    """Let the requests go on, and return once the service has taken them up."""
    for request in requests:
        request.send_body()
    # One event loop serves them in the order of their arrival, and this one needs the database.
    server.client.call("GET", "/readyz", expect=200)


def send_as_one_batch(server, first, others):
    """Keep the first ballot from committing until the others have queued up behind it, so that
    they are committed together. Return all the answers."""
    with locked_table(server.database_url) as wait_until_blocked:
        first.send_body()
        wait_until_blocked()
        send_bodies(server, others)
    return [request.answer() for request in (first, *others)]
