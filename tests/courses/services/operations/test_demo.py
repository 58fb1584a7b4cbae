import pytest
from django.contrib.auth import authenticate
from django.contrib.auth.models import User

from courses.models import Course, Learner, Path, Run
from courses.services.operations.demo import install_demo
from courses.services.paths.versions import published_path
from courses.services.store.plans import load_outline, load_plan
from sequencer.curriculum.findings import InvalidInput
from tests.courses.cast import current, order_of


@pytest.mark.slow
def test_the_demo_has_different_paths_both_published_and_waiting(db, settings, rf):
    password, users = install_demo()
    assert users == ["instructor", "student", "undergraduate"]
    assert authenticate(rf.get("/"), username="instructor", password=password).is_staff

    course, degree = Course.objects.order_by("pk")
    assert {group.kind for group in course.groups.all()} == {
        "prerequisite",
        "ordered",
        "compulsory",
        "optional",
    }
    assert not current(course).findings
    assert (
        len({tuple(order_of(path)[-25:]) for path in Path.objects.published().filter(learner__course=course)})
        >= 5
    )
    assert Path.objects.waiting().current().count() == 3
    assert not Run.objects.filter(status__in=["queued", "failed"]).exists()
    path = published_path(Learner.objects.get(user__username="student"))
    assert all(load_outline(path.plan, current(course)).values())
    assert order_of(path)[:2] == ["http-revision", "http-quiz"]
    assert {"command-line", "git"}.isdisjoint(order_of(path))

    student = User.objects.get(username="student")
    student.set_password("my own")
    student.save()
    assert install_demo() == (password, ["instructor", "undergraduate"])
    settings.DEMO_PASSWORD = "chosen"
    assert install_demo() == ("chosen", users)
    assert Course.objects.count() == 2

    assert not current(degree).findings
    plans = {
        str(learner.user.username): load_plan(published_path(learner).plan, current(degree))
        for learner in degree.learners.students()
    }
    assert max(term.credits for term in plans["demo-part-timer"].terms) <= 9
    assert plans["demo-traveller"].terms[3].off
    assert (plans["demo-fresher"].term_of["CS 210"], plans["undergraduate"].term_of["CS 210"]) == (3, 5)

    # A site that got the demo before it had a degree stays as it is.
    User.objects.filter(username="undergraduate").update(username="gone", email="")
    assert (install_demo()[1], Course.objects.count()) == (["instructor", "student"], 2)


def test_the_demo_leaves_a_real_user_of_the_same_name_alone(student):
    with pytest.raises(InvalidInput, match="“student” of its own"):
        install_demo()
    assert (User.objects.get(), Course.objects.count()) == (student, 0)
