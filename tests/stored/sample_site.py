"""A site with a row in every table, and its contents as its users see them. Run inside `coursepath shell`."""

import json
from datetime import date
from io import BytesIO

from allauth.account.models import EmailAddress
from allauth.mfa.models import Authenticator
from allauth.socialaccount.models import SocialAccount
from django.apps import apps
from django.contrib.auth.models import User
from django.utils import timezone

from courses.models import ApiKey, Course, Delivery, Event, ImportMemory, Result, Webhook, connector, lti
from courses.models.learner import StoredStatus
from courses.models.mail import Mail, MailEvent, MailPreference
from courses.services.accounts.addresses import mark_verified
from courses.services.accounts.api_keys import create_api_key
from courses.services.accounts.identification import update_state
from courses.services.audit.actions import Action
from courses.services.audit.recording import record
from courses.services.authoring.uploads import keep_upload
from courses.services.enrolment.progress import complete_unit, waive_unit
from courses.services.enrolment.results import NewResult, record_results, void_statements
from courses.services.enrolment.sync import SentLearner, sync_learners
from courses.services.store.curricula import snapshot_of
from courses.services.store.learner_state import learner_state_of, marks_of
from courses.services.store.plans import load_plan
from courses.services.xapi.receiving import receive_statements
from sequencer.curriculum.learner import Learner
from sequencer.formats import course_to_data
from sequencer.formats.json_files.learner_file import learner_to_data
from sequencer.formats.json_files.plan_file import plan_to_data
from tests.courses.cast import approve_all, change_unit, rename
from tests.courses.routes.world import build_world
from tests.courses.xapi.statements import statement


def furnish():
    world = build_world("demo")
    course, owner = world.course, world.owner
    Webhook.objects.create(owner=owner, url="http://127.0.0.1:9/", events=Event.values, is_paused=True)
    learner_state = Learner(
        goals=("css",),
        start=date(2027, 1, 4),
        minutes_per_week=120,
        breaks=[{"from": "2027-01-11", "to": "2027-01-15"}],
        extensions={"css": {"due": "2027-05-07"}},
    )
    sync_learners(course, [SentLearner("s/1", learner_state, ["goals"], "Demo student Ñ 学")], actor=owner)
    change_unit(course, "css", due=date(2027, 4, 30), credits=1.5, description="**Bold** “text”\n\\ 🙂")
    approve_all(course)
    rename(course, "git", "versions")
    waive_unit(world.learner, "html")
    complete_unit(world.learner, "css")
    attempt = NewResult(world.learner, "versions", 35.5, passed=False, external_id="statement-1")
    record_results(course, [attempt], source=Result.Source.XAPI, actor=owner)
    void_statements(course, ["statement-0"])
    key, _ = create_api_key(owner, "Demo key", course=course)
    receive_statements(key, [statement("completed", "elsewhere")])
    keep_upload(BytesIO(b"code\na\n"), "demo.csv", actor=owner)
    course.gradebook_uploads.create(name="demo.csv", result_count=1, columns=[["Quiz", world.unit.pk, 20]])
    world.learner.aliases.create(course=course, public_id="s/0")
    ImportMemory.objects.create(course=course, left_out=["tests"], answers={"hours": 12.5})

    platform = lti.Platform.objects.create(name="Demo LMS", issuer="https://lms.example.edu", is_active=False)
    lti.Membership.objects.create(
        lms_course=lti.LmsCourse.objects.create(platform=platform, context_id="1", course=course),
        identity=lti.Identity.objects.create(issuer=platform.issuer, subject="1", user=world.student),
        learner=world.learner,
        score=0.25,
    )
    connector.ServiceToken.objects.create(platform=platform, site=platform.issuer, secret="demo token")
    connector.Following.objects.create(lms_course=course.lms_course, due_at=timezone.now())
    lti.Invitation.objects.create(name="Demo", hashed_token="0", expires_at=timezone.now())
    lti.SigningKey.objects.create(key_id="demo", private_pem="not a key", retired_at=timezone.now())
    lti.SpentNonce.objects.create(nonce="demo")
    record(Action.COURSE_EXPORTED, actor=owner, course=course)
    update_state(world.student, is_name_verified=True)
    mark_verified(world.student, world.student.email, how="in a demo")
    SocialAccount.objects.create(user=world.student, provider="sso", uid="1", extra_data={"subject": "1"})
    Authenticator.objects.create(user=owner, type="totp", data={"secret": "DEMO"})
    course.listings.create(user=world.student, listed_by=owner, username="demo")
    course.teaching_invitations.create(invitee=world.student, invited_by=owner)
    course.unconfirmed_codes.create(instructor=world.teammate)
    MailPreference.objects.create(user=world.student, wants_changes=False)
    # It is sent, since a restore gives up the mails that are not.
    mail = world.learner.mails.create(kind=Mail.Kind.CHANGES, status=Mail.Status.SENT)
    world.learner.mail_events.create(kind=MailEvent.Kind.values[0], mail=mail)
    StoredStatus.objects.create(learner=world.learner, inputs_key="outdated", document="{}")
    empty = [model for model in apps.get_app_config("courses").get_models() if not model.objects.exists()]
    assert {model.__name__ for model in empty} == {"CacheEntry", "Worker"}, empty


def print_contents():
    def rows(model, *columns):
        return list(model.objects.order_by("pk").values_list(*columns))

    contents = {
        "accounts": rows(User, "username", "password", "first_name", "last_name", "email", "is_staff"),
        "courses": [_course(course) for course in Course.objects.order_by("pk")],
        "addresses": rows(EmailAddress, "user__username", "email", "verified"),
        "single_sign_on": rows(SocialAccount, "user__username", "uid", "date_joined"),
        "second_factors": rows(Authenticator, "user__username", "type"),
        "keys": rows(ApiKey, "owner__username", "course__code", "name", "hashed_key"),
        "webhooks": rows(Webhook, "owner__username", "url", "events"),
        "deliveries": rows(Delivery, "message_id", "payload"),
        "members": rows(
            lti.Membership, "lms_course__platform__issuer", "identity__subject", "learner", "score"
        ),
    }
    print(json.dumps(contents, default=str, sort_keys=True))


def _course(course):
    snapshot = snapshot_of(course)
    return {
        "file": course_to_data(snapshot.curriculum),
        "instructors": sorted(course.instructors.values_list("username", flat=True)),
        "learners": [
            {
                "id": learner.public_id,
                "file": learner_to_data(learner_state_of(learner, snapshot)) | {"as_of": None},
                "marks": marks_of(learner, snapshot),
                "paths": [_path(path, snapshot) for path in learner.paths.order_by("pk")],
                "runs": list(learner.runs.order_by("pk").values_list("status", "error", "created_at")),
            }
            for learner in course.learners.order_by("pk")
        ],
    }


def _path(path, snapshot):
    plan = plan_to_data(load_plan(path.plan, snapshot))
    return {
        "about": [path.status, path.version, path.note, path.created_at, path.decided_by],
        "steps": [
            [step[key] for key in ("code", "start", "finish", "reasons_data")] for step in plan["steps"]
        ],
        "skipped": [skip["code"] for skip in plan["skipped"]],
    }
