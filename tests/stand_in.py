"""The HTTP side of a server that stands in for an LMS on loopback."""

import json
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        body = self.rfile.read(int(self.headers.get("Content-Length", 0))).decode()
        status, content, headers = self.server.respond(self.command, self.path, self.headers, body)
        content = content if isinstance(content, bytes) else json.dumps(content).encode()
        self.send_response(status)
        for name, value in (*headers, ("Content-Length", len(content))):
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(content)

    do_POST = do_GET

    def log_message(self, *arguments):
        pass


class StandIn(ThreadingHTTPServer):
    """Listens at `url`. A subclass's `respond(method, address, headers, body)` answers each request.

    It returns the status, the content as bytes or JSON data, and a list of headers.
    """

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"

    def serve_in_background(self):
        threading.Thread(target=self.serve_forever, args=[0.005], daemon=True).start()
