"""Choosing one's mail, and unsubscribing."""

from django.test import Client
from django.urls import reverse

from courses.services.enrolment.progress import waive_unit
from courses.services.notices.preferences import preference_of, save_preference


def test_one_click_unsubscribes_from_one_kind_with_no_sign_in(reader, deliver):
    waive_unit(reader, "git")
    (mail,) = deliver()
    save_preference(reader.user, wants_week=True)
    assert mail["List-Unsubscribe-Post"] == "List-Unsubscribe=One-Click"
    link = mail["List-Unsubscribe"].strip("<>")
    assert link in mail.get_content()
    address = link.removeprefix("https://paths.example.edu")
    stranger = Client(enforce_csrf_checks=True)

    page = stranger.get(address)
    assert "Unsubscribe?" in page.text
    assert "student@" not in page.text
    assert preference_of(reader.user).wants_changes
    assert stranger.post(address.replace("/changes/", "x/changes/")).status_code == 404
    assert stranger.post(address.replace("/changes/", "/all/")).status_code == 404

    answer = stranger.post(address, {"List-Unsubscribe": "One-Click"})
    assert (answer.status_code, list(answer.cookies)) == (200, [])
    stored = preference_of(reader.user)
    assert (stored.wants_changes, stored.wants_week) == (False, True)


def test_the_page_explains_verifying_and_saves_only_what_it_shows(server, student, owner, client):
    address = reverse("mail_preferences")
    client.force_login(student)
    page = client.get(address).text
    assert reverse("change_address") in page
    assert "digest" not in page
    client.post(address, {"wants_week": "on"})
    stored = preference_of(student)
    assert (stored.wants_changes, stored.wants_week, stored.digest) == (False, True, "daily")

    client.force_login(owner)
    assert "Select a valid choice" in client.post(address, {"digest": "hourly"}).text
    client.post(address, {"digest": "off"})
    stored = preference_of(owner)
    assert (stored.wants_changes, stored.digest) == (True, "off")


def test_a_missing_public_address_is_named(server, settings, make_user, client):
    settings.SITE_URL = ""
    client.force_login(make_user("admin", is_staff=True, is_superuser=True))
    for route in ("mail_preferences", "admin:status"):
        assert "need the site’s public address" in client.get(reverse(route)).text
