"""The graph, and bringing a course in and out."""

from django.core.files.uploadedfile import SimpleUploadedFile

from courses.models import Upload
from tests.courses.routes.table import Access, Route

_FILE = b"code\nhttp\n"


def _file(world):
    return {"file": SimpleUploadedFile("units.csv", _FILE)}


def _waiting(world, course):
    name = f"{world.course.title}.csv"
    return {"upload_id": Upload.objects.create(user=world.owner, course=course, name=name, data=_FILE).pk}


ROUTES = [
    Route("admin:course_graph", Access.COURSE_STAFF, query=lambda world: {"unit": world.unit.pk}),
    Route("admin:course_graph", Access.COURSE_STAFF, query=lambda world: {"at": world.unit.pk}),
    Route("admin:import_new", Access.INSTRUCTORS, post=302, data=_file),
    Route("admin:import_template", Access.INSTRUCTORS),
    Route("admin:import_preview", Access.OWNER, post=200, arguments=lambda world: _waiting(world, None)),
    Route("admin:course_import", Access.COURSE_STAFF, post=302, data=_file),
    Route(
        "admin:course_import_preview",
        Access.COURSE_STAFF,
        post=200,
        arguments=lambda world: _waiting(world, world.course),
    ),
    Route("admin:course_export", Access.COURSE_STAFF),
    Route("admin:course_export", Access.COURSE_STAFF, query=lambda world: {"format": "json"}),
]
