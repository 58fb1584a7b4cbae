"""`coursepath adduser`: creates an account for the staff."""

import secrets
import sys
from getpass import getpass
from typing import Any

from django.conf import settings
from django.contrib.auth.models import User
from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import ValidationError
from django.core.management.base import CommandError, CommandParser

from courses.management.base import ProductCommand, bring_database_up_to_date
from courses.services.accounts.addresses import verified_address
from courses.services.accounts.usernames import accounts_named
from courses.services.accounts.users import Role, issue_account, new_account
from courses.services.enrolment.roster_file import split_name


class Command(ProductCommand):
    help = (
        "Make an instructor’s or administrator’s account. "
        "In a terminal it asks for a password. Elsewhere it makes one up and prints it."
    )

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("username")
        parser.add_argument(
            "--administrator", action="store_true", help="may also manage all courses and accounts"
        )
        parser.add_argument("--name", default="", help="the full name that others see")
        parser.add_argument(
            "--email",
            default="",
            metavar="ADDRESS",
            help="it counts as verified: for password resets and single sign-on",
        )
        parser.add_argument(
            "--password-stdin", action="store_true", help="read the password from standard input"
        )

    def handle(self, *args: Any, username: str, name: str, email: str, **options: Any) -> None:
        role = Role.ADMINISTRATOR if options["administrator"] else Role.INSTRUCTOR
        first_name, last_name = split_name(name)
        user = new_account(username, role, first_name=first_name, last_name=last_name, email=email)
        bring_database_up_to_date()
        if taken := next(iter(accounts_named(user.username)), None):
            raise CommandError(
                f"There is already an account called “{taken.username}”. "
                f"To give it a new password, run `coursepath changepassword {taken.username}`."
            )

        chosen = _chosen_password(user, from_stdin=options["password_stdin"])
        password = chosen or "-".join(secrets.token_hex(2) for _ in range(5))
        user.set_password(password)
        issue_account(user)
        self.stdout.write(f"Made the {role.value} “{user.username}”, who can now sign in at /admin/.")
        if not chosen:
            self.stdout.write(f"Password: {password}")
        if email and not verified_address(user):
            self.stderr.write("That address is verified for another account, so here it is unverified.")
        if not settings.HAS_PASSWORDS:
            self.stderr.write("Passwords are off, so only single sign-on with its verified address opens it.")


def _chosen_password(user: User, *, from_stdin: bool) -> str | None:
    """Read and validate a password from standard input or the terminal. Return None if it can ask neither."""
    try:
        if from_stdin:
            password = sys.stdin.readline().rstrip("\r\n")
        elif sys.stdin.isatty():
            password = getpass("Password: ")
            if getpass("Password again: ") != password:
                raise CommandError("The two passwords differ. No account was made.")
        else:
            return None
        password.encode()
        validate_password(password, user)
    except (EOFError, UnicodeError):
        raise CommandError("No password could be read. No account was made.") from None
    except ValidationError as refusal:
        raise CommandError(f"{' '.join(refusal.messages)} No account was made.") from None
    return password
