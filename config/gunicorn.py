"""Gunicorn's settings: `gunicorn -c python:config.gunicorn`. GUNICORN_CMD_ARGS overrides any of them."""

import os
import shutil
import sys
import tempfile

from django.core.exceptions import ImproperlyConfigured

try:
    from config.settings import METRICS_TOKEN, REDIS_URL
except ImproperlyConfigured as failure:
    sys.exit(str(failure))
if not REDIS_URL:
    sys.exit("The setting REDIS_URL is needed, for workers. Without it, use `coursepath serve`.")

wsgi_app = "config.wsgi"
bind = "127.0.0.1:8000"
workers = min(os.cpu_count() or 1, 4)
threads = 4  # Each holds a database connection.
preload_app = True
control_socket_disable = True
# No access log: the addresses of join links, reset links and calendar feeds are secrets.
accesslog = None

# The processes count requests in files, which a scrape adds up. The folder must be named before the app is
# loaded. It is in memory where possible, since a write to a mapped file on a full disk kills the process.
if METRICS_TOKEN and not os.environ.get("PROMETHEUS_MULTIPROC_DIR"):
    _memory = "/dev/shm" if os.access("/dev/shm", os.W_OK) else None
    _counts = tempfile.mkdtemp(prefix="coursepath-metrics-", dir=_memory)
    os.environ["PROMETHEUS_MULTIPROC_DIR"] = _counts

    def on_exit(server: object) -> None:
        shutil.rmtree(_counts, ignore_errors=True)
