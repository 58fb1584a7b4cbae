"""Verifying an address, and what a verified one is good for."""

from django.contrib.auth.models import User

from courses.services.accounts.addresses import mark_verified, verified_address
from courses.services.accounts.identification import update_state
from courses.services.enrolment.identity.known_as import known_as
from courses.services.enrolment.learners import unenrol
from courses.services.enrolment.progress import complete_unit
from courses.services.enrolment.roster_file import RosterEntry
from courses.services.enrolment.rosters import enrol_roster
from courses.services.sign_in.places import verify_address
from tests.courses.cast import PASSWORD
from tests.courses.signin.person import Person, link_in

ADDRESS = "real@example.org"


def ask_for_link(username, address):
    person = Person()
    person.sign_in(username)
    form = person.visit("/accounts/address/").press("Confirm", password=PASSWORD)
    return person, form.press("Send me a link", email=address)


def test_a_sign_up_is_verified_by_mail_and_then_gets_the_place_that_a_list_kept(inbox, course, owner):
    enrol_roster(course, [RosterEntry(1, "", ADDRESS)], actor=owner)
    course.join_token = "open"
    course.save()
    person, typed = Person(), {"username": "new", "password1": PASSWORD, "password2": PASSWORD}
    person.visit("/join/open/").press("Create my account and join", email="Real@example.org", **typed)
    assert "not verified" in person.visit("/").text
    assert "Please enter a correct" in Person().sign_in(ADDRESS).text
    [mail] = inbox
    assert mail["To"] == ADDRESS

    assert f"{ADDRESS} is verified" in person.visit(link_in(mail)).press("Verify this address").text
    assert [learner.user.username for learner in course.learners.students()] == ["new"]
    assert "Signed in as new" in Person().sign_in("REAL@example.org").text
    assert "This link does not work" in person.visit(link_in(mail)).text


def test_a_link_verifies_nothing_for_someone_who_is_not_signed_in_to_that_account(inbox, student, make_user):
    ask_for_link("student", ADDRESS)
    reader = Person()
    assert reader.client.post(link_in(inbox[0])).url.startswith("/accounts/login/")
    reader.sign_in(make_user("reader").username)
    assert reader.client.post(link_in(inbox[0])).status_code == 404
    assert verified_address(student) is None


def test_the_old_address_counts_until_the_new_one_is_verified_and_nobody_elses_is_taken(
    inbox, student, owner
):
    mark_verified(student, "old@example.org", how="in a test")
    mark_verified(owner, "taken@example.org", how="in a test")
    person, _ = ask_for_link("student", "taken@example.org")
    assert "already verified for another" in person.visit(link_in(inbox[0])).press("Verify this address").text
    person.visit("/accounts/address/").press("Send me a link", email=ADDRESS)
    assert "not long ago" in person.visit("/accounts/address/").press("Send me a link").text
    assert (verified_address(student), len(inbox)) == ("old@example.org", 2)
    person.visit(link_in(inbox[1])).press("Verify this address")
    assert verified_address(student) == User.objects.get(pk=student.pk).email == ADDRESS


def test_a_mail_server_that_fails_is_named_as_the_cause(student, settings, monkeypatch):
    def refuse(message):
        raise ConnectionRefusedError

    settings.HAS_MAIL_SERVER = True
    monkeypatch.setattr("django.core.mail.EmailMessage.send", refuse)
    assert "could not be sent" in ask_for_link("student", ADDRESS)[1].text


def test_a_place_brings_its_progress_along(course, owner, learner):
    enrol_roster(course, [RosterEntry(1, "a", ADDRESS)], actor=owner)
    update_state(learner.user, source="sign_up")
    complete_unit(course.learners.get(user__username="a"), "http")
    verify_address(learner.user, ADDRESS, how="in a test")
    assert course.learners.students().get() == learner and learner.marks.get().unit.code == "http"


def test_an_address_that_two_classmates_share_takes_neither_place(course, owner, student):
    enrol_roster(course, [RosterEntry(1, "a", ADDRESS), RosterEntry(2, "b", ADDRESS)], actor=owner)
    verify_address(student, ADDRESS, how="in a test")
    assert not student.learners.exists()


def test_a_stranger_cannot_use_up_the_mails_that_an_addresss_owner_needs(inbox, student, outsider, settings):
    limits = {"confirm_email": "10/h/user", "confirm_email_again": "1/d/key"}
    settings.ACCOUNT_RATE_LIMITS = settings.ACCOUNT_RATE_LIMITS | limits
    stranger, _ = ask_for_link("outsider", ADDRESS)
    for _ in range(2):
        page = stranger.visit("/accounts/address/").press("Send me a link")
    assert "not long ago" in page.text and len(inbox) == 2
    person, _ = ask_for_link("student", ADDRESS)
    assert "is verified" in person.visit(link_in(inbox[2])).press("Verify this address").text


def test_a_list_brings_back_a_student_who_claimed_their_place_and_then_left(course, owner, learner):
    listed = [RosterEntry(1, "", ADDRESS)]
    enrol_roster(course, listed, actor=owner)
    update_state(learner.user, source="sign_up")
    verify_address(learner.user, ADDRESS, how="in a test")
    unenrol(learner)
    assert [match.outcome for match in enrol_roster(course, listed, actor=owner)] == ["returning"]


def test_a_name_that_a_student_typed_is_no_surer_for_their_claiming_a_place(course, owner, student):
    enrol_roster(course, [RosterEntry(1, "listed", ADDRESS, "Demo", "Student")], actor=owner)
    assert not known_as(course)[0].is_self_named
    User.objects.filter(pk=student.pk).update(first_name="Someone", last_name="Else")
    update_state(student, source="sign_up")
    verify_address(student, ADDRESS, how="in a test")
    assert [(known.name, known.is_self_named) for known in known_as(course)] == [("Someone Else", True)]
