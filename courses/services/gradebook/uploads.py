"""Records what a gradebook's preview showed, and undoes a whole upload."""

from collections.abc import Mapping

from django.contrib.auth.models import User
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from courses.models import Course, GradebookUpload, Result
from courses.services.enrolment.results import NewResult, record_results, take_back_results
from courses.services.errors import Conflict
from courses.services.locks import lock_class, lock_course
from sequencer.curriculum.findings import InvalidInput

from .columns import ItemSetting
from .preview import moments_for, preview_gradebook
from .reading import Gradebook
from .remembered import settings_to_store


@transaction.atomic
def record_gradebook(
    course: Course,
    gradebook: Gradebook,
    given: Mapping[str, ItemSetting],
    *,
    trust_typed: bool = False,
    seen_key: str,
    name: str,
    actor: User,
) -> GradebookUpload:
    """Record a gradebook's new results, all or none.

    `seen_key` is the `key` of the preview that the instructor saw. If the results would now be others, this
    raises `Conflict`. So a confirmation that is sent twice records nothing twice.
    """
    course = lock_course(course)
    lock_class(course.pk)
    preview = preview_gradebook(course, gradebook, given, trust_typed=trust_typed)
    if preview.lacking_maximum:
        raise InvalidInput(_("Nothing was recorded. Say what the points are out of, or leave them out."))
    if preview.key != seen_key:
        raise Conflict(_("Nothing was recorded: the preview was out of date. Check the new one below."))
    if not preview.new:
        raise InvalidInput(_("The file has no new result."))
    upload = GradebookUpload.objects.create(
        course=course,
        name=name[:255],
        uploaded_by=actor,
        result_count=len(preview.new),
        columns=settings_to_store(course, preview.columns),
    )
    results = []
    for number, (new, at) in enumerate(zip(preview.new, moments_for(course, preview), strict=True)):
        external_id = f"{upload.result_prefix}{number}"
        results.append(NewResult(new.learner, new.unit.code, new.score, new.passed, at, external_id))
    record_results(course, results, source=Result.Source.INSTRUCTOR, actor=actor)
    return upload


@transaction.atomic
def undo_upload(upload: GradebookUpload, *, actor: User) -> int:
    """Take back every result of an upload, and return how many still stood."""
    course = lock_course(upload.course)
    GradebookUpload.objects.filter(pk=upload.pk, undone_at=None).update(undone_at=timezone.now())
    results = Result.objects.filter(
        learner__course=course, source=Result.Source.INSTRUCTOR, external_id__startswith=upload.result_prefix
    )
    ids = results.values_list("pk", flat=True)
    return take_back_results(course, ids, source=Result.Source.INSTRUCTOR, actor=actor)
