"""Tells apart the registrations and people of schools that share an issuer."""

import secrets
from collections import defaultdict
from typing import Any
from urllib.parse import urlsplit

from django.conf import settings
from django.db import migrations

HOSTED = (".instructure.com", ".canvaslms.com", ".blackboard.com", ".schoology.com")


def origin_of(url: str) -> str:
    try:
        parts = urlsplit(url)
        host = (parts.hostname or "").encode("idna").decode()
        is_default_port = parts.port in (None, {"http": 80, "https": 443}.get(parts.scheme))
    except ValueError:
        return ""
    if not host:
        return ""
    return f"{parts.scheme}://{host}" if is_default_port else f"{parts.scheme}://{host}:{parts.port}"


def school_of(platform: Any) -> str:
    """Return "" for an LMS that is its own issuer. Else the one other site that it names, or its client ID."""
    issuer, login = origin_of(platform.issuer), origin_of(platform.login_url)
    if login in ("", issuer) and not f".{issuer.partition('://')[2]}".endswith(HOSTED):
        return ""
    sites = [site for site in platform.other_origins if "*" not in site and site not in (issuer, login)]
    school: str = sites[0] if len(sites) == 1 else f"{platform.client_id} at {login}"
    return school[:255]


def move_to_new_account(apps: Any, identity: Any, links: Any) -> None:
    """Give the identity an account of its own, with its places in the courses of these LMS courses."""
    old = identity.user
    identity.user = apps.get_model(settings.AUTH_USER_MODEL).objects.create(
        username=f"lms-{secrets.token_hex(6)}",
        password=f"!{secrets.token_hex(20)}",
        first_name=old.first_name,
        last_name=old.last_name,
        is_active=old.is_active,
    )
    for name in ("learners", "api_keys", "webhooks"):
        field = "user" if name == "learners" else "owner"
        getattr(old, name).filter(course__lms_course__in=links).update(**{field: identity.user})
    for course in old.courses_taught.filter(lms_course__in=links):
        course.instructors.add(identity.user)
        course.instructors.remove(old)
        identity.user.is_staff = old.is_staff
    identity.user.save()


def assign_identities(apps: Any, issuer: str, first_school: str) -> None:
    """Give each identity the school in whose courses it is. One that is in several schools is split."""
    links = apps.get_model("courses", "LmsCourse").objects.filter(platform__issuer=issuer)
    schools_of = defaultdict(set)
    for path in ("memberships__identity__user", "course__instructors"):
        for user_id, school in links.values_list(path, "platform__school"):
            schools_of[user_id].add(school)
    for identity in list(apps.get_model("courses", "Identity").objects.filter(issuer=issuer)):
        schools = schools_of[identity.user_id] or {first_school}
        identity.school, *others = sorted(schools, key=lambda school: (school != first_school, school))
        identity.save(update_fields=["school"])
        for school in others:
            their_links = links.filter(platform__school=school)
            twin = type(identity)(
                issuer=issuer,
                school=school,
                subject=identity.subject,
                user=identity.user,
                is_connected=identity.is_connected,
            )
            if not identity.is_connected:  # Otherwise its owner proved that the account is theirs.
                move_to_new_account(apps, twin, their_links)
            twin.save()
            identity.memberships.filter(lms_course__in=their_links).update(identity=twin)


def upgrade_links(apps: Any, schema_editor: Any) -> None:
    schools_by_issuer = defaultdict(list)
    for platform in apps.get_model("courses", "Platform").objects.order_by("pk"):
        platform.school = school_of(platform)
        platform.save(update_fields=["school"])
        schools_by_issuer[platform.issuer].append(platform.school)
    for issuer, schools in schools_by_issuer.items():
        if any(schools):
            assign_identities(apps, issuer, schools[0])
    apps.get_model("courses", "LmsCourse").objects.filter(course=None).update(sends_scores=False)
    made_instructors = apps.get_model("courses", "Membership").objects.filter(made_instructor=True)
    made_instructors.update(launched_as_instructor=True)
    # PostgreSQL alters no table that has deferred checks, and a restore migrates in one transaction.
    schema_editor.connection.check_constraints()


class Migration(migrations.Migration):
    dependencies = [("courses", "0006_encrypt_secrets")]

    operations = [migrations.RunPython(upgrade_links, migrations.RunPython.noop)]
