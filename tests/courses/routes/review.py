"""Review, runs, the class and the preview."""

from tests.courses.routes.table import Access, Route

STAFF = Access.COURSE_STAFF


def _approval(world):
    return {"verdict": "yes", "selected": world.path.pk}


def _old_path(world):
    return {"path_id": world.old_path.pk}


def _claims(world):
    return {"verdict": "yes", "selected": world.learner.marks.get(kind="claimed").pk}


def _unit(world):
    return {"unit": world.unit.code}


def _everyone(world):
    return {"everyone": "on"}


def _for_everyone(world):
    return {"everyone": "on", "units": "unit:sql", "due": "2031-01-06"}


def _cancel(world):
    return {"cancel": ""}


ROUTES = [
    Route("admin:course_review", STAFF, post=302, data=_approval),
    Route("admin:course_claims", STAFF, post=302, data=_claims),
    Route("admin:course_history", STAFF),
    Route("admin:path", STAFF, post=302, data=_approval),
    Route("admin:path", STAFF, post=200, arguments=_old_path),
    Route("admin:path_csv", STAFF),
    Route("admin:path_cartridge", STAFF),
    Route("admin:path_degree_plan", STAFF, get=302),
    Route("admin:path_move", STAFF, get=405, post=302, data=_unit),
    Route("admin:path_restore", STAFF, get=405, post=302, arguments=_old_path),
    Route("admin:pin_remove", STAFF, get=405, post=302),
    Route("admin:newest_path", STAFF, get=302),
    Route("admin:course_generate", STAFF, get=405, post=302),
    Route("admin:course_runs", STAFF),
    Route("admin:course_runs", STAFF, query=lambda world: {"single": 1}),
    Route("admin:runs_control", STAFF, get=405, post=302),
    Route("admin:run_control", STAFF, get=405, post=302),
    Route("admin:batch", STAFF),
    Route("admin:batch_control", STAFF, get=405, post=302, data=_cancel),
    Route("admin:course_students", STAFF),
    Route("admin:course_progress", STAFF),
    Route("admin:course_progress_csv", STAFF),
    Route("admin:class_waive", STAFF, post=302, query=_everyone, data=_for_everyone),
    Route("admin:class_extend", STAFF, post=302, query=_everyone, data=_for_everyone),
    Route("admin:class_accept_finishes", STAFF, post=302, query=_everyone, data=_everyone),
    Route("admin:class_undo", STAFF, get=405, post=302),
    Route("admin:course_archive", STAFF, get=405, post=302),
    Route("admin:course_finishers", STAFF, get=405, post=302),
    Route("admin:student", STAFF, post=200),
    Route("admin:student_waive", STAFF, get=405, post=302, data=_unit),
    Route("admin:student_claim", STAFF, get=405, post=302, data=lambda world: {"unit": "git", "accept": ""}),
    Route(
        "admin:student_extension", STAFF, post=302, data=lambda world: {"unit": "git", "due": "2031-01-06"}
    ),
    Route("admin:student_extension_remove", STAFF, get=405, post=302, data=_unit),
    Route("admin:student_replan", STAFF, get=405, post=302),
    Route("admin:student_unenrol", STAFF, get=405, post=302),
    Route("admin:course_preview", STAFF, post=302),
    Route("admin:preview", STAFF),
]
