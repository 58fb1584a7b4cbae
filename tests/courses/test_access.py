"""Every route, for every role. The rows are in `routes/`, and a route without one fails here."""

import pkgutil
from contextlib import contextmanager
from dataclasses import dataclass, fields
from importlib import import_module
from urllib.parse import urlsplit

import pytest
from django.conf import settings
from django.contrib.auth.models import User
from django.db import connection, transaction
from django.test import Client
from django.urls import URLResolver, get_resolver, reverse

from courses.models import AuditEntry
from tests.courses import routes
from tests.courses.cast import PASSWORD
from tests.courses.routes.api import CALLS
from tests.courses.routes.table import ROLES, Access, World
from tests.courses.routes.world import build_world, rows_of

pytestmark = pytest.mark.django_db

ROUTES = [
    route
    for module in pkgutil.iter_modules(routes.__path__)
    for route in getattr(import_module(f"{routes.__name__}.{module.name}"), "ROUTES", ())
]


def routes_under(patterns, namespace="", inherited=()):
    """(name, the names of its URL arguments) for each route."""
    for each in patterns:
        arguments = (*inherited, *each.pattern.regex.groupindex)
        if isinstance(each, URLResolver):
            inner = f"{namespace}{each.namespace}:" if each.namespace else namespace
            yield from routes_under(each.url_patterns, inner, arguments)
        else:
            yield f"{namespace}{each.name}", arguments


ARGUMENTS = dict(routes_under(get_resolver().url_patterns))

# Downloads that the audit trail leaves out: an example file, and a student's own dates.
NO_EXPORT = ("admin:import_template", "calendar_download")


def for_each(rows):
    return pytest.mark.parametrize("route", rows, ids=lambda route: route.name)


def own_ids(route):
    """The URL arguments that name something inside the course."""
    names = ARGUMENTS.get(route.name, ())
    return [name for name in names if "course_id" in names and name != "course_id" and name.endswith("_id")]


@dataclass
class Stage:
    """Requests go to `ours`. The outsider and the other student belong to `theirs`."""

    ours: World
    theirs: World
    sessions: dict
    client: Client

    def ask(self, role, method, route, *, crossed=(), sent_from=None, follow=False):
        """`crossed` names the URL arguments to take from the other course."""
        sent_from = sent_from or self.ours
        arguments = arguments_for(route, self.ours)
        if crossed:
            arguments |= {name: arguments_for(route, self.theirs)[name] for name in crossed}
        address = reverse(route.name, kwargs=arguments, query=route.query(sent_from))
        data = route.data(sent_from) if method == "post" else None
        self.client.cookies.clear()
        self.client.cookies.load(self.sessions[role])
        writes = []

        def note_write(execute, sql, *rest):
            if (
                sql.lstrip().upper().startswith(("INSERT", "UPDATE", "DELETE"))
                and "django_session" not in sql
            ):
                writes.append(sql)
            return execute(sql, *rest)

        with connection.execute_wrapper(note_write):
            response = getattr(self.client, method)(address, data, follow=follow)
            response.shown = response.getvalue().decode(errors="replace") + str(response.headers)
        response.writes = writes
        return response


def arguments_for(route, world):
    ids = {f"{field.name}_id": getattr(world, field.name).pk for field in fields(world)}
    return {name: ids[name] for name in ARGUMENTS[route.name] if name in ids} | route.arguments(world)


@contextmanager
def rolled_back():
    with transaction.atomic():
        yield
        transaction.set_rollback(True)


def session_of(user):
    client = Client()
    client.force_login(user, "django.contrib.auth.backends.ModelBackend")
    return {settings.SESSION_COOKIE_NAME: client.session.session_key}


@pytest.fixture(scope="module")
def stage(django_db_setup, django_db_blocker):
    with django_db_blocker.unblock(), rolled_back():
        ours, theirs = build_world("our"), build_world("their")
        users = {
            "student": ours.student,
            "other student": theirs.student,
            "owner": ours.owner,
            "teammate": ours.teammate,
            "outsider": theirs.owner,
            "administrator": User.objects.create_superuser("administrator", password=PASSWORD),
        }
        sessions = {"anonymous": {}} | {role: session_of(user) for role, user in users.items()}
        yield Stage(ours, theirs, sessions, Client())


def hidden_from(role, route):
    """The telltale words that this role must not see. A token in the address opens its course to anyone."""
    has_token = route.access in (Access.PUBLIC, Access.SIGNED_IN) and ARGUMENTS[route.name]
    ours = ["ourperson-classmate"] if has_token else ["oursecret", "ourperson"]
    theirs = ["theirsecret", "theirperson"]
    return {
        "anonymous": ours + theirs,
        "student": [*theirs, "ourperson-classmate"],
        "other student": [*ours, "theirperson-classmate"],
        "owner": theirs,
        "teammate": theirs,
        "outsider": ours,
        "administrator": [],
    }[role]


def is_turned_away(response):
    if response.status_code == 302:
        return urlsplit(response.url).path in (reverse("login"), reverse("admin:login"))
    return response.status_code in (403, 404)


def test_every_route_has_a_row_and_every_row_a_route():
    assert sorted({row.name for row in (*ROUTES, *CALLS)} ^ set(ARGUMENTS)) == []


@for_each(ROUTES)
@pytest.mark.slow
def test_each_role_gets_what_the_table_says_and_sees_nothing_of_another_course(stage, route):
    for role in ROLES:
        for method in ("get", "post"):
            with rolled_back():
                response = stage.ask(role, method, route)
            case, expected = f"{method.upper()} as {role}", getattr(route, method)
            is_let_in = role in route.access.value
            if is_let_in:
                assert response.status_code == expected, case
                if route.name.startswith("admin:"):
                    assert 'href=""' not in response.shown, f"{case}: a link leads to no route"
            else:
                assert is_turned_away(response) or response.status_code == expected == 405, case
            if not is_let_in:
                assert response.writes == [], case
            elif method == "get":  # A download is recorded in the audit trail, and changes nothing else.
                is_download = "attachment" in response.get("Content-Disposition", "")
                allowed = ('INSERT INTO "courses_auditentry"',) if is_download else ()
                assert [sql for sql in response.writes if not sql.startswith(allowed)] == [], case
                assert response.writes or not is_download or route.name in NO_EXPORT, case
            assert [word for word in hidden_from(role, route) if word in response.shown] == [], case


def insider_of(route):
    return "student" if route.access is Access.STUDENT else "owner"


@for_each([route for route in ROUTES if own_ids(route)])
@pytest.mark.slow
def test_an_id_from_another_course_is_not_found_under_ones_own(stage, route):
    for name in own_ids(route):
        for method in ("get", "post"):
            with rolled_back():
                response = stage.ask(insider_of(route), method, route, crossed=[name])
            assert response.status_code == (405 if getattr(route, method) == 405 else 404), (name, method)
            assert response.writes == [], (name, method)
            assert "theirsecret" not in response.shown and "theirperson" not in response.shown


@for_each(
    [route for route in ROUTES if route.access in (Access.STUDENT, Access.COURSE_STAFF, Access.INSTRUCTORS)]
)
def test_a_form_or_query_that_names_another_course_neither_changes_nor_shows_it(stage, route):
    for method in ("get", "post"):
        with rolled_back():
            sent = route.query(stage.theirs) | (route.data(stage.theirs) if method == "post" else {})
        if getattr(route, method) == 405 or not sent:
            continue
        with rolled_back():
            before = rows_of(stage.theirs.course)
            response = stage.ask(insider_of(route), method, route, sent_from=stage.theirs, follow=True)
            after = rows_of(stage.theirs.course)
        # The row itself may add to the other course, to have something to name.
        assert all(row in after[table] for table, rows in before.items() for row in rows), method
        assert "theirsecret" not in response.shown or "theirsecret" in str(sent), method


def test_the_telltale_words_do_show_to_those_who_may_see_them(stage):
    rows = {route.name: route for route in ROUTES}
    assert "oursecret" in stage.ask("owner", "get", rows["admin:index"]).shown
    assert "theirsecret" in stage.ask("administrator", "get", rows["admin:index"]).shown
    assert "ourperson-classmate" in stage.ask("owner", "get", rows["admin:course_students"]).shown


# What a POST of the route's first row must record.
AUDITED = {
    "admin:account_add": "account.created",
    "admin:account": "account.closed",
    "admin:account_erase": "erasure.account",
    "admin:account_key_revoke": "key.revoked",
    "admin:api_keys": "key.created",
    "admin:api_key_revoke": "key.revoked",
    "admin:course_delete": "erasure.course",
    "admin:course_lms": "platform.course_unlinked",
    "admin:instructor_remove": "instructor.removed",
    "admin:platforms": "platform.invited",
    "admin:platform_add": "platform.added",
    "admin:platform_delete": "platform.deleted",
    "admin:results_record": "result.recorded",
    "admin:results_take_back": "result.taken_back",
    "admin:signing_key_rotate": "key.signing_key_rotated",
    "admin:student_waive": "result.progress_corrected",
    "admin:webhook_pause": "webhook.changed",
    "admin:webhook_new_secret": "webhook.changed",
    "admin:webhook_delete": "webhook.deleted",
}


@pytest.mark.parametrize("name", AUDITED)
def test_the_audit_trail_says_who_did_it(stage, name):
    route = next(route for route in ROUTES if route.name == name)
    role = "administrator" if route.access == Access.ADMINISTRATOR else "owner"
    with rolled_back():
        AuditEntry.objects.all().delete()
        stage.ask(role, "post", route)
        actor = stage.ours.owner.username if role == "owner" else role
        entries = AuditEntry.objects.values_list("action", "channel", "actor__username")
        assert (AUDITED[name], "page", actor) in list(entries)
