"""The WSGI application, for any server."""

import gc
import os
from importlib import import_module

from django.conf import settings
from django.core.wsgi import get_wsgi_application

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "config.settings")
application = get_wsgi_application()

# Loaded before a server forks, so that its processes share the code, and no first request waits for it.
import_module(settings.ROOT_URLCONF)
gc.freeze()  # No collection need go through that code again.
