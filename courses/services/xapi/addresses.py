"""Finds the units that an activity's address stands for."""

import re
from collections import defaultdict
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple
from urllib.parse import parse_qsl, unquote, urlsplit
from uuid import UUID

from courses.models import Course, Unit

_MOODLE_PAGE = re.compile(r"(?P<folder>.*/mod/\w+)/(?P<page>view|attempt)\.php")
# Moodle reports a grade on one of these parts of the activity's page.
_MOODLE_FRAGMENTS = ("submission", "sco", "lesson")
_OPEN_EDX_BLOCK = re.compile(r".*/(?P<block>block-v1:[^/]+)")


class Address(NamedTuple):
    """A web address without the differences that do not change where it leads. Even http is as https."""

    site: str
    path: str
    query: tuple[tuple[str, str], ...] = ()
    fragment: str = ""

    @property
    def has_route(self) -> bool:
        """Return whether the fragment is a page of a one-page app, and not a place within a page."""
        return self.fragment.startswith(("/", "!"))


def read_address(url: str) -> Address:
    """Return the usual form of an address. An LMS's several addresses for one activity become one."""
    try:
        parts = urlsplit(url.strip())
        site = parts.hostname or ""
        if parts.port not in (None, 80, 443):
            site += f":{parts.port}"
    except ValueError:
        return Address("", url)
    if parts.scheme not in ("http", "https"):
        return Address("", url)

    path = unquote(parts.path).rstrip("/")
    query = sorted(parse_qsl(parts.query, keep_blank_values=True))
    moodle = _MOODLE_PAGE.fullmatch(path)
    if moodle and moodle["page"] == "attempt" and "cmid" in dict(query):
        return Address(site, f"{moodle['folder']}/view.php", (("id", dict(query)["cmid"]),))
    if block := _OPEN_EDX_BLOCK.fullmatch(path):
        return Address(site, f"/xblock/{block['block']}")
    return Address(site, path, tuple(query), parts.fragment.rstrip("/"))


def _whole_page(address: Address) -> Address:
    """Return the address of the activity that this one points into."""
    if address.has_route:
        return address
    if _MOODLE_PAGE.fullmatch(address.path):
        return Address(address.site, address.path, tuple(pair for pair in address.query if pair[0] == "id"))
    return address._replace(fragment="")


class UnitAddresses:
    """One course's units, by their `url`."""

    def __init__(self, urls_and_codes: Iterable[tuple[str, str]]) -> None:
        self._at: dict[Address, list[str]] = defaultdict(list)
        self._within: dict[Address, list[str]] = defaultdict(list)
        for url, code in urls_and_codes:
            address = read_address(url)
            self._at[address].append(code)
            self._within[_whole_page(address)].append(code)

    def units_at(self, address: Address, *, is_question: bool = False) -> list[str]:
        """Return the codes of the units that an activity at this address stands for.

        An exact match goes first. Failing that, a fragment on either side is passed over, unless it marks a
        single question on the page.
        """
        if address in self._at:
            return self._at[address]
        if address.has_route or (address.fragment and is_question):
            return []
        page = address._replace(fragment="")
        if page in self._at:
            return self._at[page]
        if address.fragment in ("", *_MOODLE_FRAGMENTS):
            return self._within.get(page, [])
        return []

    def units_elsewhere(self, address: Address) -> list[str]:
        """Return the codes of the units whose address differs from this one only in its site."""
        codes = []
        for site in sorted({known.site for known in self._at} - {address.site}):
            codes += self.units_at(address._replace(site=site))
        return codes


def addresses_of(course: Course) -> UnitAddresses:
    """Return the addresses of the course's units. Each process caches them until the course is edited."""
    return _read_addresses(course.pk, course.stamp)


@lru_cache(maxsize=256)
def _read_addresses(course_id: int, stamp: UUID) -> UnitAddresses:
    units = Unit.objects.filter(course=course_id).exclude(url="").order_by("pk")
    return UnitAddresses(units.values_list("url", "code"))
