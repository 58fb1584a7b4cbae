"""The demo: a course, a degree, an instructor, and students whose wishes and results give different paths."""

import secrets
from dataclasses import replace
from datetime import timedelta
from importlib.resources import files

from django.conf import settings
from django.contrib.auth.models import User
from django.db import transaction
from django.utils import timezone

from courses.models import Path, Result
from courses.services.accounts.identification import update_state
from courses.services.authoring.courses import create_course
from courses.services.enrolment.learners import enrol, save_learner_state
from courses.services.enrolment.progress import complete_unit
from courses.services.enrolment.results import NewResult, record_results
from courses.services.paths.planner import warm_up
from courses.services.review.decisions import approve_paths
from courses.services.runs.execution import work_until_idle
from courses.services.runs.scheduling import generate_paths
from sequencer.curriculum.findings import InvalidInput
from sequencer.curriculum.learner import Learner
from sequencer.formats import read_course

from .demo_degree import DEGREE_STUDENTS, add_demo_degree

_SIGN_INS = ("instructor", "student", "undergraduate")
# A reserved domain marks the demo's accounts, so that a real "student" is never mistaken for one.
_DOMAIN = "@demo.invalid"
_BASICS = ("how-the-web-works", "http", "command-line", "git")

# Username: the name shown, the first wishes, and the units completed since.
_STUDENTS = {
    "student": (
        "student",
        Learner(goals=("deployment",), interests=("CSS",), minutes_per_week=360),
        ("how-the-web-works", "http"),
    ),
    "demo-designer": (
        "designer",
        Learner(interests=("CSS", "accessibility"), picks=("design-systems",), minutes_per_week=300),
        (*_BASICS, "html", "css"),
    ),
    "demo-analyst": (
        "analyst",
        Learner(known=("python", "sql"), goals=("query-tuning",), interests=("data",), minutes_per_week=480),
        _BASICS,
    ),
    "demo-weekender": (
        "weekender",
        Learner(interests=("JavaScript",), picks=("react",), minutes_per_week=240, study_days=("sat", "sun")),
        (),
    ),
    "demo-newcomer": ("newcomer", Learner(), ()),
    "demo-tester": ("tester", Learner(minutes_per_week=420), _BASICS[:2]),
}
# The scores that the instructor recorded: the student, the unit, the score, and how many hours ago.
_SCORES = (
    ("student", "tools-check", 90, 3),
    ("student", "http-quiz", 45, 0),
    ("demo-designer", "tools-check", 40, 3),
    ("demo-designer", "http-quiz", 85, 0),
    ("demo-analyst", "http-quiz", 95, 0),
    ("demo-tester", "http-quiz", 35, 2),
    ("demo-tester", "http-quiz", 50, 0),
)
# Wishes that came after the paths were approved, so that the new paths wait for review.
_SECOND_WISHES = {
    "demo-newcomer": Learner(goals=("oauth",), goals_only=True, minutes_per_week=300),
    "demo-tester": Learner(goals=("ci",), interests=("operations",), picks=("django",), minutes_per_week=420),
    "demo-weekender": replace(_STUDENTS["demo-weekender"][1], goals=("websockets",), picks=("express",)),
}


def is_installed() -> bool:
    """Return whether the site has the demo's accounts."""
    return User.objects.filter(email__endswith=_DOMAIN).exists()


def install_demo() -> tuple[str, list[str]]:
    """Add the demo unless it is there. Return its password, and the users who can sign in with it."""
    password = settings.DEMO_PASSWORD or _generated_password()
    if not is_installed():
        warm_up()
        _add_demo(password)
    users = User.objects.filter(username__in=_SIGN_INS, email__endswith=_DOMAIN).order_by("username")
    return password, [user.username for user in users if _ensure_password(user, password)]


def _ensure_password(user: User, password: str) -> bool:
    """Return whether the user can sign in with the password, setting it first if it is from the settings.

    A generated password never replaces the user's own.
    """
    if user.check_password(password):
        return True
    if not settings.DEMO_PASSWORD:
        return False
    user.set_password(password)
    user.save(update_fields=["password"])
    return True


def _generated_password() -> str:
    """Return the password in the data folder. The first call generates it."""
    file = settings.DATA_DIR / "demo-password"
    if not file.exists():
        file.touch(mode=0o600)
        file.write_text("-".join(secrets.token_hex(2) for _ in range(4)))
    return file.read_text().strip()


# One transaction, searches included: nothing is being served yet, and a stopped start must leave no half.
@transaction.atomic
def _add_demo(password: str) -> None:
    """Create the demo's accounts and courses, with approved paths, progress, results and paths to review."""
    if taken := User.objects.filter(username__in=[*_SIGN_INS, *_STUDENTS, *DEGREE_STUDENTS]).first():
        raise InvalidInput(
            f"This site has a user “{taken.username}” of its own, so the demo cannot be added. "
            "Leave out --demo, or give the demo another COURSEPATH_DATA_DIR."
        )

    def add_user(username: str, name: str, *, is_staff: bool = False) -> User:
        secret = password if username in _SIGN_INS else None
        user = User.objects.create_user(
            username, username + _DOMAIN, secret, first_name="Demo", last_name=name, is_staff=is_staff
        )
        if username in _SIGN_INS:  # So that the username finds the account, to enrol it in another course.
            update_state(user, is_name_verified=True)
        return user

    instructor = add_user("instructor", "instructor", is_staff=True)
    course_file = files("courses.services").joinpath("demo_course.json").read_bytes()
    course = create_course(read_course(course_file).curriculum, instructor)
    learners = {}
    for username, (name, wishes, _) in _STUDENTS.items():
        [learners[username]] = enrol(course, [add_user(username, name)])
        save_learner_state(learners[username], wishes)
    generate_paths(course, actor=instructor)
    work_until_idle()
    waiting = Path.objects.waiting().filter(learner__course=course)
    approve_paths(waiting.values_list("pk", flat=True), actor=instructor)

    now = timezone.now()
    results = [
        NewResult(learners[username], code, score, at=now - timedelta(hours=hours))
        for username, code, score, hours in _SCORES
    ]
    record_results(course, results, source=Result.Source.INSTRUCTOR, actor=instructor)
    for username, (_, _, completed) in _STUDENTS.items():
        for code in completed:
            complete_unit(learners[username], code)
    for username, wishes in _SECOND_WISHES.items():
        save_learner_state(learners[username], wishes)
    work_until_idle()

    add_demo_degree(instructor, {key: add_user(key, name) for key, (name, _) in DEGREE_STUDENTS.items()})
