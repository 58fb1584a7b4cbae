"""The cache in the database, in which every process counts sign-in attempts."""

from typing import Any

from django.core.cache.backends.db import DatabaseCache

from courses.services.outages import OutageError

from .readiness import database_outage


class SharedCache(DatabaseCache):
    """Django's database cache, which raises an error when an outage keeps it from adding a key.

    Django's own reports that as "the key exists". The sign-in lock would then blame a full disk on too many
    attempts.
    """

    def add(self, key: Any, value: Any, *args: Any, **options: Any) -> bool:
        is_added = super().add(key, value, *args, **options)
        if not is_added and not self.has_key(key) and (outage := database_outage()):
            raise OutageError(outage)
        return is_added
