"""Reads the answer to `workspace/authoring/finishers.html`, which several forms include."""

from django.http import QueryDict


def keep_finished_in(posted: QueryDict) -> bool | None:
    """Return whether those who had finished are to stay finished, or None if the form did not ask."""
    return {"keep": True, "reopen": False}.get(posted.get("finishers", ""))
