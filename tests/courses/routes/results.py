"""An instructor's pages for results, and merging two records of a student."""

from django.core.files.uploadedfile import SimpleUploadedFile

from courses.models import Result, Upload
from tests.courses.routes.table import Access, Route

STAFF = Access.COURSE_STAFF


def _gradebook(world):
    return f"id,sql\n{world.learner.public_id},50%\n".encode()


def _file(world):
    return {"file": SimpleUploadedFile("grades.csv", _gradebook(world))}


def _waiting(world):
    name = f"{world.course.title}.csv"
    upload = Upload.objects.create(user=world.owner, course=world.course, name=name, data=_gradebook(world))
    return {"upload_id": upload.pk}


def _recorded(world):
    return {"gradebook_id": world.course.gradebook_uploads.create(name=world.course.title, result_count=0).pk}


def _result(world):
    fields = {"score": 10, "at": world.course.created_at, "source": "api", "outcome": "passed"}
    return {"selected": Result.objects.create(learner=world.learner, unit=world.unit, **fields).pk}


def _student(world):
    return {"selected": world.learner.pk}


def _score(world):
    return {**_student(world), "unit": world.unit.code, "action": "result", "score": "70"}


def _classmate(world):
    return {"other": world.course.learners.students().exclude(pk=world.learner.pk).first().pk}


ROUTES = [
    Route("admin:course_results", STAFF),
    Route("admin:results_record", STAFF, post=302, query=_student, data=_score),
    Route("admin:results_take_back", STAFF, get=405, post=302, data=_result),
    Route("admin:gradebook_upload", STAFF, post=302, data=_file),
    Route("admin:gradebook_preview", STAFF, post=200, arguments=_waiting),
    Route("admin:gradebook_undo", STAFF, get=405, post=302, arguments=_recorded),
    Route("admin:student_merge", STAFF, post=302, query=_classmate, data=_classmate),
]
