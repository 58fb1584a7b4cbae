"""Keeps existing courses' policy on claims, and gives each path that waits a cause and a distance.

The queue works out a missing summary.
"""

from bisect import bisect
from typing import Any

from django.db import migrations


def _distance(old_outline: list[Any], new_outline: list[Any]) -> int:
    """Count the units that are added, and the fewest that move. The rest are a longest rising subsequence."""
    places = {code: place for place, (code, _) in enumerate(old_outline)}
    run_ends: list[int] = []
    for code, _ in new_outline:
        if code in places:
            length = bisect(run_ends, places[code])
            run_ends[length : length + 1] = [places[code]]
    return len(new_outline) - len(run_ends)


def rank_waiting_paths(apps: Any, schema_editor: Any) -> None:
    paths = apps.get_model("courses", "Path").objects.using(schema_editor.connection.alias)
    published = paths.filter(status="published").values_list("plan__outline", flat=True)
    waiting = paths.filter(status="waiting").select_related("plan", "learner").defer("plan__document")
    for pk in list(waiting.values_list("pk", flat=True)):
        path = waiting.get(pk=pk)
        default = published.filter(learner__course=path.learner.course_id, learner__is_default=True).first()
        shown = published.filter(learner=path.learner_id).first() or default or []
        cause = "other"
        if default is None:
            cause = "first"
        elif path.learner.is_default:
            cause = "edit"
        elif path.plan.warning_count:
            cause = "warning"
        distance = _distance(shown, path.plan.outline)
        paths.filter(pk=pk).update(cause=cause, has_warnings=path.plan.warning_count > 0, distance=distance)


def keep_policy_on_claims(apps: Any, schema_editor: Any) -> None:
    """Let only new courses hold back "I already know this" for units that students may not mark."""
    apps.get_model("courses", "Course").objects.update(confirms_unmarkable=False)


class Migration(migrations.Migration):
    dependencies = [("courses", "0007_tell_schools_apart")]

    operations = [
        migrations.RunPython(keep_policy_on_claims, migrations.RunPython.noop),
        migrations.RunPython(rank_waiting_paths, migrations.RunPython.noop),
    ]
