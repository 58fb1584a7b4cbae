"""`coursepath createsuperuser`: Django's command, with an audit entry."""

from typing import Any

from django.contrib.auth.management.commands import createsuperuser
from django.contrib.auth.models import User

from courses.management.base import auditing
from courses.services.accounts.users import record_issue


class Command(createsuperuser.Command):
    help = "Make an administrator in Django’s way. `adduser --administrator` does so too."

    def handle(self, *args: Any, **options: Any) -> None:
        administrators = User.objects.filter(is_superuser=True)
        earlier = list(administrators.values_list("pk", flat=True))
        super().handle(*args, **options)
        # Django does not say whom it made. An account that was promoted meanwhile is older.
        made = administrators.exclude(pk__in=earlier).latest("pk")
        with auditing(self):
            record_issue(made)
