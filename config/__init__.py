"""Settings, URLs, Celery, WSGI and the console entry point."""
