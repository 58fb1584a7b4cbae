"""Says how far anyone knows who holds an account.

An account is *identified* when somebody whom the site trusts stands behind it: an administrator, a mail
server, the identity provider or an LMS. Others rely on that, so no instructor can take such an account over.
"""

from allauth.account.models import EmailAddress
from allauth.socialaccount.models import SocialAccount
from django.contrib.auth.models import User
from django.db.models import Exists, OuterRef, QuerySet

from courses.models import AccountState, Identity

# The usernames of the accounts that the API makes. After a merge, any account's learner may have an API id.
API_USERNAME = r"^lms-[0-9a-f]{20}$"


def state_of(user: User) -> AccountState:
    """Return the user's state, which is unsaved if they have none yet."""
    try:
        return user.account_state
    except AccountState.DoesNotExist:
        return AccountState(user_id=user.pk)


def update_state(user: User, **values: object) -> None:
    """Store these values in the user's state."""
    user.account_state, _ = AccountState.objects.update_or_create(user=user, defaults=values)


def has_verified_name(user: User) -> bool:
    """Return whether an administrator gave or checked the username, as they did for everyone on the staff."""
    return user.is_staff or state_of(user).is_name_verified


def is_made_elsewhere(user: User) -> bool:
    """Return whether the account is an LMS's or the identity provider's. No instructor has ever held one."""
    return user.identities.exists() or state_of(user).source == AccountState.Source.PROVIDER


def unidentified_students() -> QuerySet[User]:
    """Return the open students' accounts that nobody stands behind."""
    user = OuterRef("pk")
    return User.objects.filter(
        ~Exists(EmailAddress.objects.filter(user=user, verified=True)),
        ~Exists(AccountState.objects.filter(user=user, is_name_verified=True)),
        ~Exists(SocialAccount.objects.filter(user=user)),
        ~Exists(Identity.objects.filter(user=user)),
        is_active=True,
        is_staff=False,
        is_superuser=False,
    )


def unclaimed_accounts() -> QuerySet[User]:
    """Return the accounts that a class list made, and that nobody has used yet.

    Such an account only holds a place in a course for whoever the list meant.
    """
    unused = unidentified_students().filter(password__startswith="!", last_login=None)
    return unused.exclude(username__regex=API_USERNAME)
