"""Stores the engine's plans, and reads them back under the course's current codes."""

import hashlib
import json
import zlib
from datetime import date

from django.db import IntegrityError, transaction

from courses.models import StoredPlan
from sequencer.curriculum.plan import Change, Plan, renamed
from sequencer.curriculum.reasons import Reason
from sequencer.formats.json_files.plan_file import plan_from_data, plan_to_data

from .curricula import Snapshot


def key_of(*parts: object) -> str:
    """Return a digest of values whose `repr` is the same in every process."""
    return hashlib.sha256(repr(parts).encode()).hexdigest()


def store_plan(snapshot: Snapshot, inputs_key: str, plan: Plan) -> StoredPlan:
    """Store the plan for these inputs. If another worker stored one meanwhile, return that row."""
    stored = StoredPlan(
        inputs_key=inputs_key,
        course_id=snapshot.course_id,
        course_revision=snapshot.revision,
        document=zlib.compress(json.dumps(plan_to_data(plan)).encode()),
        outline=[[step.code, step.finish and step.finish.isoformat()] for step in plan.steps],
        warning_count=len(plan.warnings),
        pace_from_ends=plan.pace.minutes_per_week if plan.pace and plan.pace.source == "ends" else None,
    )
    try:
        with transaction.atomic():
            stored.save()
    except IntegrityError:
        return StoredPlan.objects.get(inputs_key=inputs_key)
    return stored


def load_plan(stored: StoredPlan, snapshot: Snapshot) -> Plan:
    """Return the plan under today's codes. It may still name units that have been deleted since."""
    plan = plan_from_data(json.loads(zlib.decompress(stored.document)))
    names = _current_codes(stored, snapshot)
    return renamed(plan, names) if names else plan


def load_changes(stored: StoredPlan, snapshot: Snapshot) -> tuple[Change, ...]:
    """Return the plan's changes alone, at a fraction of the cost."""
    changes = json.loads(zlib.decompress(stored.document))["changes"]
    return renamed(
        plan_from_data({"order": [], "changes": changes}), _current_codes(stored, snapshot)
    ).changes


def load_terms(stored: StoredPlan, snapshot: Snapshot) -> Plan:
    """Return the plan with nothing but its terms and the units in them, at a fraction of the cost."""
    data = json.loads(zlib.decompress(stored.document))
    bare = {key: data[key] for key in ("order", "terms", "term_progress") if key in data}
    bare["steps"] = [{"code": step["code"], "term": step.get("term")} for step in data["steps"]]
    plan = plan_from_data(bare)
    names = _current_codes(stored, snapshot)
    return renamed(plan, names) if names else plan


def load_warnings(stored: StoredPlan, snapshot: Snapshot) -> tuple[Reason, ...]:
    """Return the plan's warnings alone, at a fraction of the cost."""
    data = json.loads(zlib.decompress(stored.document))
    warnings = {key: value for key, value in data.items() if key.startswith("warnings")}
    return renamed(plan_from_data({"order": [], **warnings}), _current_codes(stored, snapshot)).warnings


def load_outline(stored: StoredPlan, snapshot: Snapshot) -> dict[str, date | None]:
    """Return the finish date of each step whose unit still exists, in order. It needs no `document`."""
    names = _current_codes(stored, snapshot)
    steps = ((names.get(code, code), finish) for code, finish in stored.outline)
    return {
        code: finish and date.fromisoformat(finish) for code, finish in steps if code in snapshot.unit_ids
    }


def load_order(stored: StoredPlan, snapshot: Snapshot) -> list[str]:
    """Return the codes of the steps whose units still exist."""
    names = _current_codes(stored, snapshot)
    return [now for code, _ in stored.outline if (now := names.get(code, code)) in snapshot.unit_ids]


def _current_codes(stored: StoredPlan, snapshot: Snapshot) -> dict[str, str]:
    """Return today's code for each of the plan's codes that has changed."""
    original: dict[str, str] = {}  # by today's code
    for revision, old, new in snapshot.renames:
        if revision > stored.course_revision:
            # If the plan already used `new`, then for a unit that has been deleted: keep the two apart.
            original[f"{new} (removed in revision {revision})"] = original.get(new, new)
            original[new] = original.get(old, old)
            original[old] = ""
    return {then: now for now, then in original.items() if then and then != now}
