"""A drand relay on loopback that answers what a test tells it to."""

import json
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        name = self.path.split("/")[1]
        self.server.asked.append(self.path)
        reply = self.server.answers.get(name, (404, {}))
        if callable(reply):
            reply = reply()
        if reply is None:
            return
        status, answer = reply
        body = answer if isinstance(answer, bytes) else json.dumps(answer).encode()
        self.send_response(status)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


@contextmanager
def relays():
    """Run two relays in one. `answers["first"]` and `answers["second"]` are each (status, body),
    or None to hang up, or a function that returns one of those when the relay is asked."""
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.answers, server.asked = {}, []
        address = f"http://127.0.0.1:{server.server_port}"
        server.setting = f"{address}/first,{address}/second"
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield server
        server.shutdown()
