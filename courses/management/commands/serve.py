"""`coursepath serve`: runs the whole product in one process."""

import errno
import signal
import socket
import sys
from typing import Any

from django.conf import settings
from django.contrib.auth.models import User
from django.core.management.base import CommandError, CommandParser
from django.core.wsgi import get_wsgi_application
from waitress.server import create_server

from courses.management.base import ProductCommand, bring_database_up_to_date
from courses.services.operations import demo
from courses.worker import start_worker_thread
from sequencer.curriculum.limits import MAX_ARCHIVE_BYTES

_HOST = "127.0.0.1"


class Command(ProductCommand):
    help = "Bring the database up to date, then serve the site on this machine."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--demo", action="store_true", help="add a demo course, degree and people")
        parser.add_argument("--port", type=int, default=8000, metavar="N", help="default: 8000")

    def handle(self, *args: Any, port: int, **options: Any) -> None:
        listener = _listen(port)  # First, so that a port in use is reported at once.
        bring_database_up_to_date()
        accounts = self._add_demo() if options["demo"] else ""
        if not settings.REDIS_URL:
            start_worker_thread()
        server = create_server(
            get_wsgi_application(),
            sockets=[listener],
            threads=8,
            ident="Coursepath",
            clear_untrusted_proxy_headers=not settings.PROXIES,
            max_request_body_size=MAX_ARCHIVE_BYTES + 1024**2,
        )

        address = f"http://{_HOST}:{listener.getsockname()[1]}"
        self._say(f"\nCoursepath is running. Stop it with Ctrl+C. Its data folder is {settings.DATA_DIR}\n")
        self._say(f"  Instructors: {address}/admin/\n  Students:    {address}/\n{accounts}")
        if not User.objects.exists():
            self._say(
                "There is no account yet. Make the first with `coursepath adduser NAME --administrator`."
            )
        if settings.REDIS_URL:
            self._say("REDIS_URL is set, so paths are made by `coursepath worker`. Start at least one.")
        for stop in (signal.SIGINT, signal.SIGTERM):  # A background job starts with SIGINT ignored.
            signal.signal(stop, lambda *_: sys.exit(0))
        server.run()

    def _add_demo(self) -> str:
        """Install the demo, and return the lines that say how to sign in to it."""
        if not demo.is_installed():
            self._say("Making the demo course. The first start compiles the search, which can take a minute.")
        password, users = demo.install_demo()
        if not users:
            return ""
        return f"\n  Sign in as {' or '.join(users)}.\n  Password: {password}\n"

    def _say(self, text: str) -> None:
        self.stdout.write(text)
        self.stdout.flush()


def _listen(port: int) -> socket.socket:
    """Open the listening socket, or raise `CommandError`."""
    if not 0 <= port <= 65535:
        raise CommandError("--port must be from 0 to 65535.")
    try:
        return socket.create_server((_HOST, port))
    except OSError as failure:
        cause = "is in use" if failure.errno == errno.EADDRINUSE else "cannot be opened"
        raise CommandError(f"Port {port} {cause}. Choose another with --port.") from failure
