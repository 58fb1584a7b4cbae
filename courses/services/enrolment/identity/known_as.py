"""Lists what a course's students are called, and tells what was given to them from what they typed."""

import re
import unicodedata
from collections import defaultdict
from typing import NamedTuple

from courses.models import AccountState, Course, Identity, Learner, LearnerAlias
from courses.services.accounts.names import fold
from courses.services.enrolment.roster_directory import trusted_names

from .lti_subjects import subjects_of
from .placeholders import placeholders


class KnownAs(NamedTuple):
    """All that one student goes by. Usernames and addresses are folded.

    `typed` holds a username or address that they may have chosen themselves, which identifies nobody.
    `is_self_named` says the same of their name.
    """

    learner: Learner
    name: str
    is_self_named: bool
    api_ids: set[str]
    subject: str
    usernames: set[str]
    addresses: set[str]
    typed: set[str]


def known_as(course: Course) -> list[KnownAs]:
    """Return what each student goes by, even those who have left, in a fixed number of queries.

    A merged student also goes by the names of the account that they had.
    """
    learners = list(course.learners.exclude(user=None).select_related("user").order_by("pk"))
    subjects, trusted = subjects_of(course, learners), trusted_names(course)
    listed = set(course.listings.values_list("user", flat=True))
    # A list that names such a student later leaves the name that they typed as it is.
    self_made = course.learners.filter(
        user__account_state__source=AccountState.Source.SIGN_UP, user__account_state__is_name_verified=False
    )
    signed_up = set(self_made.values_list("user", flat=True))
    from_lms = Identity.objects.filter(user__learners__course=course, is_connected=False)
    named_by_others = set(from_lms.values_list("user", flat=True))
    named_by_others.update(placeholders().filter(learners__course=course).values_list("pk", flat=True))
    aliases = defaultdict(list)
    for alias in LearnerAlias.objects.filter(course=course).select_related("user"):
        aliases[alias.learner_id].append(alias)

    students = []
    for learner in learners:
        assert learner.user is not None and learner.public_id is not None
        accounts = [learner.user, *(alias.user for alias in aliases[learner.pk] if alias.user)]
        usernames, addresses, typed = set[str](), set[str](), set[str]()
        for account in accounts:
            usernames |= trusted[account.pk].usernames
            addresses |= trusted[account.pk].addresses
            typed |= {fold(account.username), fold(account.email)}
        if learner.user.pk in named_by_others:
            usernames.add(fold(learner.user.username))  # Coursepath made it up.
        name = learner.user.get_full_name() or learner.sent_name
        is_vouched_for = bool(usernames) or learner.user.pk in listed
        is_self_named = learner.user.pk in signed_up or not is_vouched_for
        students.append(
            KnownAs(
                learner,
                name="" if name == learner.lms_id else name,
                is_self_named=is_self_named and name != learner.sent_name,
                api_ids={learner.public_id, *(alias.public_id for alias in aliases[learner.pk])},
                subject=subjects.get(learner.pk, ""),
                usernames=usernames,
                addresses=addresses,
                typed=typed - usernames - addresses - {""},
            )
        )
    return students


def name_words(name: str) -> tuple[str, ...]:
    """Return a name's words in order of the alphabet, without case or accents, for comparing names."""
    letters = unicodedata.normalize("NFKD", name[:400].casefold())
    plain = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return tuple(sorted(re.findall(r"[^\W_]+", plain)))
