"""`coursepath recover`: lets someone back into their account."""

from typing import Any

from django.core.management.base import CommandError, CommandParser
from django.db import transaction

from courses.management.base import ProductCommand, bring_database_up_to_date
from courses.services.accounts.second_factor import reset_second_factor
from courses.services.accounts.usernames import accounts_named
from courses.services.accounts.users import check_details, vouch_for
from courses.services.sign_in.places import claim_own_places


class Command(ProductCommand):
    help = "Let someone back into their account. For a forgotten password, use `changepassword`."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("username")
        parser.add_argument(
            "--verify-email",
            metavar="ADDRESS",
            help="make this its verified address, for password resets and single sign-on",
        )
        parser.add_argument("--reset-second-factor", action="store_true", help="remove its authenticator app")

    def handle(self, *args: Any, username: str, verify_email: str | None, **options: Any) -> None:
        if not (verify_email or options["reset_second_factor"]):
            raise CommandError("Give --verify-email, --reset-second-factor or both.")
        bring_database_up_to_date()
        accounts = accounts_named(username)
        if len(accounts) != 1:
            raise CommandError(f"There is no user “{username}”.")
        user = accounts[0]
        if verify_email:
            user.email = verify_email
            check_details(user)
            with transaction.atomic():
                vouch_for(user)
                claim_own_places(user)
            self.stdout.write(f"{verify_email} is the verified address of {user.username}.")
        if options["reset_second_factor"]:
            if not reset_second_factor(user):
                raise CommandError(f"{user.username} has no second factor.")
            self.stdout.write(f"Removed the second factor of {user.username}.")
