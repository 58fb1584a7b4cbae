from datetime import timedelta

import pytest
from django.test import Client
from django.urls import reverse
from django.utils import timezone

from courses.services.enrolment.progress import complete_unit
from courses.services.runs.execution import work_until_idle
from sequencer.curriculum.fields.field_types import WEEKDAYS
from tests.courses.cast import approve_all, wish
from tests.courses.views.visitor import read


@pytest.mark.slow
def test_the_timeline_has_sections_and_today_and_offers_catching_up_only_when_behind(
    course, learner, student, monkeypatch
):
    def page():
        return read(client.get(reverse("my_path", args=[course.pk])))

    def after_today():
        parts = [part for part in page().one(".timeline").walk() if part.tag in ("p", "li")]
        [line] = [part for part in parts if part.attributes.get("id") == "today"]
        return [
            part.one(".entry-name").text
            for part in parts[parts.index(line) :]
            if part.tag == "li" and part.all(".entry-name")
        ]

    client = Client()
    client.force_login(student, "django.contrib.auth.backends.ModelBackend")
    wish(learner, minutes_per_week=420, study_days=WEEKDAYS)
    approve_all(course)
    headings = [heading.text for heading in page().one(".timeline").all("h3")]
    assert list(dict.fromkeys(headings)) == ["Basics", "Pages", "Core", "Electives", "Other units"]
    assert after_today()[0] == "HTTP"
    assert "On track" in page().text and "I fell behind" not in page().text

    later = timezone.now() + timedelta(2)
    monkeypatch.setattr(timezone, "now", lambda: later)
    assert after_today()[0] == "CSS"
    assert "2 days behind the plan" in page().text and "I fell behind" in page().text
    complete_unit(learner, "http")
    work_until_idle()
    assert "Accept the new finish date" in page().text and "On track" not in page().text
