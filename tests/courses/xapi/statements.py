"""Builds xAPI statements."""

SITE = "https://lms.example.edu"


def statement(verb, unit, minute=None, *, name="s", home=SITE, score=None, success=None, **keys):
    """`unit` is a unit's code, or a whole address. `minute` gives it a time."""
    result = {}
    if score is not None:
        result["score"] = {"raw": score, "min": 0, "max": 100}
    if success is not None:
        result["success"] = success
    data = {
        "actor": {"account": {"homePage": home, "name": name}},
        "verb": {"id": f"http://adlnet.gov/expapi/verbs/{verb}"},
        "object": {"id": unit if ":" in unit else f"{SITE}/{unit}"},
        "result": result,
    }
    if minute is not None:
        data["timestamp"] = f"2026-01-05T09:{minute:02}:00Z"
    return data | keys


def voiding(id):
    return statement("voided", "quiz", name="teacher", object={"objectType": "StatementRef", "id": id})


def attempts(learner):
    return list(learner.results.counted().order_by("at").values_list("unit__code", "score", "outcome"))
