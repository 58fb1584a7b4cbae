"""Finds the marked messages in Python files and templates. It needs no gettext programs."""

import ast
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from django.utils.translation.template import templatize

CHECKOUT = Path(__file__).resolve().parent.parent

# What each marking function's first arguments are.
_SIGNATURES = {
    "_": ("text",),
    "gettext": ("text",),
    "gettext_noop": ("text",),
    "phrase": ("text",),
    "plural_phrase": ("text", "plural"),
    "ngettext": ("text", "plural"),
    "pgettext": ("context", "text"),
    "npgettext": ("context", "text", "plural"),
}
_LITERAL = r"""u?(?:'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*")"""
_TEMPLATE_CALL = re.compile(rf"\b(?:_|n?p?gettext)\({_LITERAL}(?:, {_LITERAL})*")

# Where the messages that a student can see are written. The longest matching start of a path decides.
_IS_FOR_STUDENTS = {
    "courses/display/": True,
    "courses/display/course_changes.py": False,
    "courses/display/plan_sheet.py": False,
    "courses/display/review/": False,
    "courses/display/solver.py": False,
    "courses/display/terms/course_field.py": False,
    "courses/lti/launching.py": True,
    "courses/middleware/": True,
    "courses/models/mail.py": True,
    "courses/models/result.py": True,
    "courses/services/accounts/addresses.py": True,
    "courses/services/accounts/reset_links.py": True,
    "courses/services/accounts/users.py": True,
    "courses/services/enrolment/merging/accounts.py": True,
    "courses/services/enrolment/results.py": True,
    "courses/services/languages.py": True,
    "courses/services/locks.py": True,
    "courses/services/lti/handshake.py": True,
    "courses/services/lti/launches.py": True,
    "courses/services/lti/messages.py": True,
    "courses/services/notices/": True,
    "courses/services/notices/digest.py": False,
    "courses/services/notices/sending.py": False,
    "courses/services/outages.py": True,
    "courses/services/sign_in/": True,
    "courses/services/status/": True,
    "courses/services/store/": True,
    "courses/services/student/": True,
    "courses/signin/": True,
    "courses/templatetags/student.py": True,
    "courses/templatetags/wording.py": True,
    "courses/views/": True,
    "sequencer/curriculum/diagnosis/naming.py": True,
    "sequencer/curriculum/diagnosis/term_causes.py": True,
    "sequencer/curriculum/findings.py": True,
    "sequencer/curriculum/learner.py": True,
    "sequencer/curriculum/study_time.py": True,
    "sequencer/curriculum/wording.py": True,
    "sequencer/planning/select/attainable.py": True,
    "templates/": True,
    "templates/admin/": False,
    "templates/forms/term": False,
    "templates/lti/back_to_lms.html": False,
    "templates/lti/choose.html": False,
    "templates/lti/connect.html": False,
    "templates/lti/follow.html": False,
    "templates/lti/register.html": False,
    "templates/mail/digest.txt": False,
    "templates/workspace/": False,
    "translations/borrowed.py": True,
}


class Message(NamedTuple):
    """A message as a catalogue holds it."""

    text: str
    plural: str = ""
    context: str = ""


def collect(*, only_students: bool) -> dict[Message, list[str]]:
    """Return each marked message, with the files that hold it."""
    files = [*CHECKOUT.glob("templates/**/*.*"), *CHECKOUT.glob("courses/**/*.py")]
    files += [*CHECKOUT.glob("sequencer/**/*.py"), CHECKOUT / "translations/borrowed.py"]
    found: dict[Message, list[str]] = {}
    for file in sorted(files):
        name = file.relative_to(CHECKOUT).as_posix()
        if only_students and not is_for_students(name):
            continue
        for message in dict.fromkeys(_messages_in(file)):
            found.setdefault(message, []).append(name)
    return found


def is_for_students(name: str) -> bool:
    """Return whether a student can see the messages of the file with this path."""
    starts = [start for start in _IS_FOR_STUDENTS if name.startswith(start)]
    return bool(starts) and _IS_FOR_STUDENTS[max(starts, key=len)]


def _messages_in(file: Path) -> Iterator[Message]:
    source = file.read_text(encoding="utf-8")
    if file.suffix != ".py":
        # Django rewrites a template as calls among filler, which is not Python as a whole.
        source = "\n".join(f"{call})" for call in _TEMPLATE_CALL.findall(templatize(source)))
    calls = [node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Call)]
    for call in sorted(calls, key=lambda call: (call.lineno, call.col_offset)):
        if not isinstance(call.func, ast.Name):
            continue
        roles = _SIGNATURES.get(call.func.id.removesuffix("_lazy"), ())
        parts = {}
        for role, argument in zip(roles, call.args, strict=False):
            if isinstance(argument, ast.Constant) and isinstance(argument.value, str):
                parts[role] = argument.value
        if roles and len(parts) == len(roles):
            yield Message(**parts)
