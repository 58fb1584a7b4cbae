"""The routes of the student's pages and of the probes."""

from tests.courses.routes.table import Access, Route

ROUTES = [
    Route("healthz", Access.PUBLIC),
    Route("readyz", Access.PUBLIC),
    # What a working join link answers depends on who asks: see views/test_joining.py.
    Route("join", Access.PUBLIC, get=404, post=404, arguments=lambda world: {"token": "replaced"}),
    Route("calendar_feed", Access.PUBLIC, arguments=lambda world: {"token": world.learner.calendar_token}),
    Route("home", Access.SIGNED_IN),
    Route("my_data", Access.SIGNED_IN),
    Route("my_path", Access.STUDENT),
    Route("about_me", Access.STUDENT, post=302, data=lambda world: {"goals": world.unit.code}),
    Route("catch_up", Access.STUDENT, get=405, post=302),
    Route("move_up", Access.STUDENT, get=405, post=302),
    Route("dismiss_changes", Access.STUDENT, get=405, post=302, data=lambda world: {"version": 1}),
    Route("dismiss_declined", Access.STUDENT, get=405, post=302, data=lambda world: {"seen": 1}),
    Route("my_map", Access.STUDENT),
    Route("my_map", Access.STUDENT, query=lambda world: {"unit": world.unit.pk}),
    Route("my_units", Access.STUDENT),
    Route("my_units", Access.STUDENT, query=lambda world: {"group": world.group.pk}),
    Route("my_unit", Access.STUDENT),
    Route("mark_done", Access.STUDENT, get=405, post=302),
    Route("undo_done", Access.STUDENT, get=405, post=302),
    Route("report_failure", Access.STUDENT, get=405, post=302, data=lambda world: {"seen": 0}),
    Route("undo_failure", Access.STUDENT, get=405, post=302, data=lambda world: {"result": 1}),
    Route("take_along", Access.STUDENT),
    Route("calendar_download", Access.STUDENT),
    Route("calendar_subscribe", Access.STUDENT, get=405, post=302),
    Route("calendar_revoke", Access.STUDENT, get=405, post=302),
]
