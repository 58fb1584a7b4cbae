"""Everything that is stored about one student, as plain data, without paths that were never published."""

from dataclasses import asdict
from typing import Any

from allauth.account.models import EmailAddress
from allauth.mfa.models import Authenticator
from allauth.socialaccount.models import SocialAccount
from django.contrib.auth.models import User
from django.db.models import F, Q, QuerySet

from courses.models import Learner, Mail, MailEvent, MailPreference, UnmatchedStatement
from courses.services.accounts.identification import has_verified_name, state_of
from courses.services.audit.trail import entries_about
from courses.services.paths.versions import published_path
from courses.services.runs.refusals import without_refusal
from courses.services.status.assessment import student_status
from courses.services.store.curricula import snapshot_of
from courses.services.store.learner_state import learner_state_of
from courses.services.store.plans import load_outline, load_plan
from sequencer.formats.json_files.learner_file import learner_to_data
from sequencer.formats.json_files.plan_file import plan_to_data

from .visibility import shown_plan, visible_snapshot

_ACCOUNT = ("username", "first_name", "last_name", "email", "date_joined", "last_login")
_STEP = ("code", "reasons", "start", "finish", "term")
_RESULT = ("score", "passed", "at", "source", "external_id", "outcome", "created_at", "taken_back_at")


def personal_data(user: User) -> dict[str, Any]:
    """Return everything that is stored about a user, as plain data.

    It includes courses that they were taken off, since their progress there is kept.
    """
    learners = Learner.objects.filter(user=user).select_related("course").order_by("pk")
    return {
        "account": {name: getattr(user, name) for name in _ACCOUNT},
        "sign_in": _sign_in(user),
        "lms_identities": list(user.identities.order_by("pk").values("issuer", "subject")),
        "merged_into_another_account": list(
            user.aliases.order_by("pk").values_list("course__code", flat=True)
        ),
        "courses": [_enrolment(learner) for learner in learners],
        "mail": _mail(user),
        "audit_trail": entries_about(user),
    }


def _sign_in(user: User) -> dict[str, Any]:
    """Return what is stored about who holds the account, without any secret."""
    state = state_of(user)
    return {
        "made_by": state.source or None,
        "is_name_verified": has_verified_name(user),
        "addresses": list(EmailAddress.objects.filter(user=user).order_by("pk").values("email", "verified")),
        "single_sign_on": list(
            SocialAccount.objects.filter(user=user).values("extra_data", "date_joined", "last_login")
        ),
        "second_factors": list(
            Authenticator.objects.filter(user=user)
            .order_by("pk")
            .values("type", "created_at", "last_used_at")
        ),
        "class_lists": list(user.listings.order_by("pk").values("course__code", "username", "address")),
        "invitations": list(user.teaching_invitations.order_by("pk").values("course__code", "created_at")),
        "unconfirmed_codes": list(
            user.unconfirmed_codes.order_by("pk").values_list("course__code", flat=True)
        ),
    }


def _mail(user: User) -> dict[str, Any]:
    """Return the user's choices of mail, and the records of their mails, without the unsubscribe token."""
    preferences = MailPreference.objects.filter(user=user)
    mails = Mail.objects.filter(Q(user=user) | Q(learner__user=user)).order_by("pk")
    events = MailEvent.objects.filter(learner__user=user).order_by("pk")
    course = F("learner__course__code")
    return {
        "preferences": preferences.values("wants_changes", "wants_week", "digest", "locale").first(),
        "mails": list(mails.values("kind", "status", "created_at", "finished_at", "problem", course=course)),
        "events": list(events.values("kind", "created_at", course=course)),
    }


def _enrolment(learner: Learner) -> dict[str, Any]:
    """Return the data of one course: the student's answers, marks, results and published paths.

    The paths leave out hidden units. The student's own answers and marks on them are listed, by code alone.
    """
    snapshot, visible = snapshot_of(learner.course), visible_snapshot(learner.course)
    learner_state = _without_pins(learner_to_data(learner_state_of(learner, snapshot)))
    marks = learner.marks.order_by("pk").values_list("unit__code", "kind", "created_at")
    versions = learner.paths.exclude(version=None).select_related("plan").defer("plan__document")
    path = published_path(learner)
    status = asdict(student_status(learner))
    del status["awaits_review"]  # It is about a path that is not published.
    plan = None
    if path:
        plan = _readable_part(plan_to_data(shown_plan(load_plan(path.plan, snapshot), snapshot.curriculum)))
    return {
        "code": learner.course.code,
        "title": learner.course.title,
        "enrolled_at": learner.enrolled_at,
        "is_enrolled": learner.is_active,
        "former_ids": list(learner.aliases.order_by("pk").values_list("public_id", flat=True)),
        "about_me": learner_state,
        "baseline": learner.baseline,
        "catch_up_minutes": learner.catch_up_minutes,
        "status": status,
        "marks": [{"unit": code, "kind": kind, "at": at} for code, kind, at in marks],
        "results": _rows(learner.results.order_by("at", "pk"), _RESULT),
        "uncompleted": _rows(learner.retractions.order_by("at", "pk"), ("at", "external_id")),
        "unmatched_statements": _rows(
            UnmatchedStatement.objects.filter(learner=learner).order_by("pk"),
            ("received_at", "verb", "address", "cause"),
        ),
        "path": plan,
        "what_if": [
            _without_pins(without_refusal(state))
            for state in learner.trials.values_list("situation", flat=True)
        ],
        "versions": [
            {
                "version": published.version,
                "published_at": published.decided_at,
                "order": list(load_outline(published.plan, visible)),
            }
            for published in versions.order_by("version").iterator(chunk_size=20)
        ],
    }


def _without_pins(learner_state: dict[str, Any]) -> dict[str, Any]:
    """Leave out the pins, which are an instructor's work on a path that may not be published."""
    return {key: value for key, value in learner_state.items() if key != "pins"}


def _rows(rows: QuerySet[Any], columns: tuple[str, ...]) -> list[dict[str, Any]]:
    """Return these columns of each row, after the code of its unit."""
    names = ("unit", *columns)
    return [dict(zip(names, row, strict=True)) for row in rows.values_list("unit__code", *columns)]


def _readable_part(plan: dict[str, Any]) -> dict[str, Any]:
    """Return the plan file's data without the parts that only the engine reads."""
    readable = {
        "order": plan["order"],
        "steps": [{key: step[key] for key in _STEP if key in step} for step in plan["steps"]],
        "skipped": [{key: skip[key] for key in ("code", "reason")} for skip in plan["skipped"]],
    }
    if "terms" in plan:
        readable["terms"] = plan["terms"]
    return readable
