"""Downloads of a path: as a spreadsheet, a Common Cartridge or a degree plan. None has hidden units."""

from django import urls
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.views.decorators.http import require_safe

from courses.admin.attachments import attachment
from courses.admin.pages import Request, course_page, report_refusal
from courses.display.addresses import absolute
from courses.models import Course, Path
from courses.services.audit.actions import Action
from courses.services.audit.recording import record
from courses.services.store.curricula import snapshot_of
from courses.services.store.plans import load_plan
from courses.services.student.visibility import shown_plan
from sequencer.curriculum.findings import InvalidInput
from sequencer.formats import write_degree_plan, write_path_cartridge, write_path_csv


@require_safe
@course_page
def spreadsheet(request: Request, course: Course, path_id: int) -> HttpResponse:
    """Download a path as CSV."""
    path, snapshot = get_object_or_404(Path, pk=path_id, learner__course=course), snapshot_of(course)
    plan = shown_plan(load_plan(path.plan, snapshot), snapshot.curriculum)
    content = write_path_csv(snapshot.curriculum, plan)
    record(Action.PATH_EXPORTED, "csv", person=path.learner.user_id, course=course)
    return attachment(content, "text/csv; charset=utf-8", _file_name(course, path), "csv")


@require_safe
@course_page
def cartridge(request: Request, course: Course, path_id: int) -> HttpResponse:
    """Download a path as a Common Cartridge. A unit with no address links to its page for students."""
    path, snapshot = get_object_or_404(Path, pk=path_id, learner__course=course), snapshot_of(course)

    def address_of(code: str) -> str:
        return absolute(request, urls.reverse("my_unit", args=[course.pk, snapshot.unit_ids[code]]))

    content = write_path_cartridge(snapshot.curriculum.visible, load_plan(path.plan, snapshot), address_of)
    record(Action.PATH_EXPORTED, "imscc", person=path.learner.user_id, course=course)
    return attachment(content, "application/zip", _file_name(course, path), "imscc")


@require_safe
@course_page
def degree_plan(request: Request, course: Course, path_id: int) -> HttpResponse:
    """Download a path by terms as a Curricular Analytics degree plan."""
    path, snapshot = get_object_or_404(Path, pk=path_id, learner__course=course), snapshot_of(course)
    try:
        content = write_degree_plan(
            snapshot.curriculum, load_plan(path.plan, snapshot), title=str(path.learner)
        )
    except InvalidInput as refusal:
        report_refusal(request, refusal, course)
        return redirect("admin:course", course.pk)
    record(Action.PATH_EXPORTED, "degree-plan", person=path.learner.user_id, course=course)
    return attachment(content, "text/csv; charset=utf-8", f"{_file_name(course, path)} degree plan", "csv")


def _file_name(course: Course, path: Path) -> str:
    state = f"v{path.version}" if path.version else path.status
    return f"{course.code[:25]} {str(path.learner)[:40]} {state}"


urlpatterns = [
    urls.path("courses/<int:course_id>/paths/<int:path_id>/csv/", spreadsheet, name="path_csv"),
    urls.path("courses/<int:course_id>/paths/<int:path_id>/cartridge/", cartridge, name="path_cartridge"),
    urls.path(
        "courses/<int:course_id>/paths/<int:path_id>/degree-plan/", degree_plan, name="path_degree_plan"
    ),
]
