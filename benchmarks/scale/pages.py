"""How the time of a page grows from 100 stored learners to 10,000, on both databases."""

import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from statistics import median
from typing import NamedTuple

import requests

from benchmarks.markdown import section, table
from benchmarks.run import BenchmarkRun

from .cohort import COURSE, course_file, scaled
from .installation import MODES, Installation, installed

FEW, MANY = 100, 10_000
_ROUNDS = 41


class _Stocked(NamedTuple):
    """A filled site, with its course's id and the cookies of an instructor and a student."""

    installation: Installation
    course: int
    instructor: str
    student: str

    def seconds_to_get(self, address: str, headers: dict[str, str]) -> float:
        with requests.Session() as session:
            session.trust_env = False
            started = time.perf_counter()
            response = session.get(self.installation.url + address, headers=headers, allow_redirects=False)
            seconds = time.perf_counter() - started
        assert response.status_code == 200, f"{address} answered {response.status_code}."
        return seconds


_Timer = Callable[[_Stocked], float]


def _path_page(site: _Stocked) -> float:
    return site.seconds_to_get(f"/courses/{site.course}/", {"Cookie": site.student})


def _path_route(site: _Stocked) -> float:
    headers = site.installation.lms(COURSE.code).headers
    return site.seconds_to_get(f"/api/v1/courses/{COURSE.code}/learners/s0/path/", headers)


def _admin(address: str) -> _Timer:
    return lambda site: site.seconds_to_get(
        f"/admin/{address.format(site.course)}", {"Cookie": site.instructor}
    )


_queue = _admin("courses/{}/review/")


def _queue_after_approval(site: _Stocked) -> float:
    lms = site.installation.lms(COURSE.code)
    lms.call("POST", f"paths/{lms.listed('paths/?status=waiting&page_size=1')[0]['id']}/approve/")
    return _queue(site)


def _edit(site: _Stocked) -> float:
    edited, started = course_file(COURSE.code, COURSE.review), time.perf_counter()
    edited["units"][-1]["minutes"] = 5
    site.installation.lms(COURSE.code).call("PUT", "", edited, timeout=600)
    seconds = time.perf_counter() - started
    site.installation.site.stop()  # Or it would go on to plan for everyone.
    return seconds


def _rows(mode: str, sizes: Sequence[int]) -> list[list[str]]:
    with ExitStack() as stack:
        sites = []
        for size in sizes:
            installation = stack.enter_context(installed(mode))
            sites.append(_Stocked(installation, **installation.inside("fill", size, FEW)))
            installation.start_web()

        def row(name: str, timer: _Timer, rounds: int = _ROUNDS) -> list[str]:
            """Time a page on both sites. They take turns, so that a slow moment of the machine hits both."""
            times = [[timer(site) for site in sites] for _ in range(rounds)]
            few, many = map(median, zip(*times, strict=True))
            return [name, f"{few * 1e3:,.0f}", f"{many * 1e3:,.0f}", f"{many / few:.2f}"]

        rows = [
            row("Path page", _path_page),
            row("Path route", _path_route),
            row(f"Review queue, {FEW} paths waiting", _queue),
        ]
        sites[-1].installation.inside("propose", sizes[-1])
        return [
            *rows,
            row("Review queue, a process's first view of everyone's path waiting", _queue, 1),
            row("Review queue, everyone's path waiting", _queue),
            row("The same, just after an approval", _queue_after_approval),
            row("Instructor's home", _admin("")),
            row("Runs page", _admin("courses/{}/runs/")),
            row("Class overview", _admin("courses/{}/students/"), 1),
            row("The same, with every status stored", _admin("courses/{}/students/"), 5),
            row("Editing the course, which queues a run for everyone", _edit, 1),
        ]


def report(run: BenchmarkRun) -> str:
    sizes = (FEW, scaled(MANY, run.scale, FEW))
    header = [*(f"{size:,} learners, ms" for size in sizes), "Ratio"]
    return section(
        "Pages, by the number of learners in the course",
        *(table([name, *header], _rows(mode, sizes)) for mode, name in MODES.items()),
    )
