"""The addresses of a Moodle course's pages."""

import re

_INTO_A_COURSE = re.compile(r"/(?:mod/\w+/\w+\.php|course/(?:view|section)\.php|pluginfile\.php)")


def course_page(site: str, course_id: str) -> str:
    """Return the address of a course's page, or "" if the id is none of Moodle's."""
    if not (course_id.isascii() and course_id.isdecimal()):
        return ""
    return f"{site.rstrip('/')}/course/view.php?id={course_id}"


def is_course_link(site: str, url: str) -> bool:
    """Return whether an address leads into one of this site's courses, by HTTP or HTTPS."""
    site, url = site.rstrip("/").partition("://")[2].lower(), url.partition("://")[2].lower()
    return bool(site) and url.startswith(site) and bool(_INTO_A_COURSE.match(url, len(site)))
