"""A student's calendar feed: an iCalendar file with one all-day event for each unit that is still to do."""

import re
from collections.abc import Callable
from datetime import datetime, timedelta
from uuid import NAMESPACE_OID, uuid5

from django.utils.translation import gettext
from icalendar import Calendar, Event, Timezone, TimezoneStandard, vDuration

from courses.services.dates import date_text
from courses.services.student.overview import StudentOverview
from sequencer.curriculum.course import Curriculum
from sequencer.curriculum.parts import Unit

from .text import credits_text, duration

_REFRESH = timedelta(hours=6)
_CONTROL = re.compile(r"[\s\x00-\x1f\x7f]+")


def calendar_file(overview: StudentOverview, address_of: Callable[[str], str]) -> bytes:
    """Return the student's planned dates as an iCalendar file. Units with no dates are left out.

    `address_of` gives the absolute address of a unit's page, by code.
    """
    learner, path = overview.learner, overview.path
    title = _one_line(str(learner.course))
    feed = Calendar()
    feed.add("prodid", "-//Coursepath//Path//EN")
    feed.add("version", "2.0")
    feed.add("name", title)
    feed.add("x-wr-calname", title)
    feed.add("refresh-interval", _REFRESH, parameters={"VALUE": "DURATION"})
    feed.add("x-published-ttl", vDuration(_REFRESH))  # Outlook's name for the same.
    for entry in overview.planned:
        step = entry.step
        if not (path and step and step.start and step.finish):
            continue
        event = Event()
        # Row ids outlive renames and versions. The time of enrolment tells one site from another.
        identity = f"{learner.enrolled_at.timestamp()} {learner.pk} {entry.unit_id}"
        event.add("uid", str(uuid5(NAMESPACE_OID, identity)))
        event.add("sequence", path.version)
        event.add("dtstamp", path.decided_at)
        event.add("dtstart", step.start)
        event.add("dtend", step.finish + timedelta(days=1))  # The end is exclusive.
        event.add("summary", _one_line(entry.unit.name))
        event.add("description", _description(title, entry.unit, overview.curriculum))
        event.add("url", address_of(entry.unit.code))
        event.add("transp", "TRANSPARENT")
        feed.add_component(event)
    if not feed.subcomponents:
        # RFC 5545 asks for at least one component. A time zone is one that no calendar shows.
        feed.add_component(_utc_zone())
    return bytes(feed.to_ical())


def _utc_zone() -> Timezone:
    standard = TimezoneStandard()
    standard.add("dtstart", datetime(1970, 1, 1))  # noqa: DTZ001 - the standard wants a local time
    standard.add("tzoffsetfrom", timedelta(0))
    standard.add("tzoffsetto", timedelta(0))
    zone = Timezone()
    zone.add("tzid", "UTC")
    zone.add_component(standard)
    return zone


def _description(course_title: str, unit: Unit, curriculum: Curriculum) -> str:
    """Return an event's text: the study time or the credits, and the day on which the unit is held or due."""
    if curriculum.counts_hours:
        about = gettext("%(course)s: about %(time)s of study.")
        sentences = [about % {"course": course_title, "time": duration(unit.minutes)}]
    else:
        sentences = [f"{course_title}: {credits_text(unit.credits or 0)}."]
    if unit.held_on:
        sentences.append(gettext("Held on %(day)s.") % {"day": date_text(unit.held_on)})
    elif unit.due:
        sentences.append(gettext("Due on %(day)s.") % {"day": date_text(unit.due)})
    return " ".join(sentences)


def _one_line(text: str) -> str:
    """Replace each run of whitespace and control characters with one space."""
    return _CONTROL.sub(" ", text).strip()
