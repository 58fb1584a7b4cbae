"""The operator's other commands for accounts, and their audit entries."""

from io import StringIO

import pytest
from django.contrib.auth.models import User
from django.core.management import CommandError, call_command

from courses.models import AuditEntry
from courses.services.accounts.addresses import verified_address
from courses.services.enrolment.roster_file import RosterEntry
from courses.services.enrolment.rosters import enrol_roster


def run(*arguments):
    output = StringIO()
    call_command(*arguments, stdout=output)
    return output.getvalue()


def test_djangos_commands_for_accounts_and_exports_are_audited(db, monkeypatch):
    monkeypatch.setattr("getpass.getpass", lambda prompt: "three plain words")
    run("createsuperuser", "--noinput", "--username", "demo", "--email", "demo@example.org")
    run("changepassword", "demo")
    assert "demo@example.org" in run("dumpdata", "auth.user")
    user = User.objects.get()
    assert user.check_password("three plain words") and verified_address(user) == "demo@example.org"
    assert set(AuditEntry.objects.values_list("via", "action", "person")) >= {
        ("createsuperuser", "account.created", user.pk),
        ("changepassword", "account.password_set", user.pk),
        ("dumpdata", "export.dump", None),
    }


def test_recovering_verifies_an_address_and_brings_its_places(course, owner, student, monkeypatch):
    monkeypatch.setattr("courses.management.commands.recover.bring_database_up_to_date", lambda: None)
    enrol_roster(course, [RosterEntry(1, "", "real@example.org")], actor=owner)
    for wrong in (["student"], ["nobody", "--reset-second-factor"], ["student", "--verify-email", "real"]):
        with pytest.raises(CommandError):
            run("recover", *wrong)
    run("recover", "STUDENT", "--verify-email", "real@example.org")
    assert (
        verified_address(student) == "real@example.org" and course.learners.students().get().user == student
    )
