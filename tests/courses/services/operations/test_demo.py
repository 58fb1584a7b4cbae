import pytest
from django.contrib.auth import authenticate
from django.contrib.auth.models import User

from courses.models import Course, Learner, Path, Run
from courses.services.operations.demo import install_demo
from courses.services.paths.versions import published_path
from courses.services.store.plans import load_outline
from sequencer.curriculum.findings import InvalidInput
from tests.courses.cast import current, order_of


@pytest.mark.slow
def test_the_demo_has_different_paths_both_published_and_waiting(db, settings, rf):
    password, users = install_demo()
    assert users == ["instructor", "student"]
    assert authenticate(rf.get("/"), username="instructor", password=password).is_staff

    course = Course.objects.get()
    assert {group.kind for group in course.groups.all()} == {
        "prerequisite",
        "ordered",
        "compulsory",
        "optional",
    }
    assert not current(course).findings
    assert len({tuple(order_of(path)[-25:]) for path in Path.objects.published()}) >= 5
    assert Path.objects.waiting().current().count() == 3
    assert not Run.objects.filter(status__in=["queued", "failed"]).exists()
    path = published_path(Learner.objects.get(user__username="student"))
    assert all(load_outline(path.plan, current(course)).values())
    assert order_of(path)[:2] == ["http-revision", "http-quiz"]
    assert {"command-line", "git"}.isdisjoint(order_of(path))

    student = User.objects.get(username="student")
    student.set_password("my own")
    student.save()
    assert install_demo() == (password, ["instructor"])
    settings.DEMO_PASSWORD = "chosen"
    assert install_demo() == ("chosen", ["instructor", "student"])
    assert Course.objects.count() == 1


def test_the_demo_leaves_a_real_user_of_the_same_name_alone(student):
    with pytest.raises(InvalidInput, match="“student” of its own"):
        install_demo()
    assert (User.objects.get(), Course.objects.count()) == (student, 0)
