"""`coursepath changepassword`: Django's command, with an audit entry."""

from getpass import getuser
from typing import Any

from django.contrib.auth.management.commands import changepassword

from courses.management.base import auditing
from courses.services.accounts.users import account_called
from courses.services.audit.actions import Action
from courses.services.audit.recording import record


class Command(changepassword.Command):
    help = "Give an account a new password."

    def handle(self, *args: Any, **options: Any) -> Any:
        outcome = super().handle(*args, **options)
        with auditing(self):
            record(Action.PASSWORD_SET, person=account_called(options["username"] or getuser()))
        return outcome
