"""PATCH, and what a class list of ids keeps."""

import pytest

from courses.services.runs.execution import work_until_idle
from sequencer.formats.json_files.learner_file import read_learner
from tests.courses.api.caller import refusal
from tests.courses.routes.world import rows_of
from tests.courses.services.test_query_counts import queries_of

WISHES = {"goals": ["deploy"], "goals_only": True, "minutes_per_week": 300, "study_days": ["sat"]}
STORED = WISHES | {"known": ["http"], "completed": ["html"], "pins": [["git", "sql"]]}


@pytest.fixture
def stored(web):
    return web.put("learners/s/", STORED).json()


def test_patch_changes_only_the_keys_given_and_null_resets_one(web, stored):
    response = web.patch("learners/s/", {"minutes_per_week": 60, "completed": None})
    assert response.json() == stored | {"minutes_per_week": 60, "completed": []}
    assert web.patch("learners/s/", {"goals_only": True}).json()["goals"] == ["deploy"]


@pytest.mark.parametrize(
    ("body", "field"), [({"goals": []}, "goals_only"), ({"gols": []}, "gols"), ({"picks": ["x"]}, "picks")]
)
def test_a_patch_is_checked_together_with_what_is_stored(web, course, stored, body, field):
    before = rows_of(course)
    assert refusal(web.patch("learners/s/", body | {"name": "New"}), 400)["errors"][0]["field"] == field
    assert (rows_of(course), web.listed("learners/", "name")) == (before, ["s"])


def test_a_patch_of_one_learner_enrols_nobody(web):
    refusal(web.patch("learners/s/", {}), 404)
    refusal(web.get("learners/s/"), 404)


@pytest.mark.parametrize("method", ["post", "patch"])
def test_a_class_list_of_ids_and_names_keeps_pace_and_goals(web, stored, method):
    work_until_idle()
    synced = web.call(method, "learners/", {"learners": [{"id": "s"}]}).json()
    assert (synced["unchanged"], synced["batch"]) == (["s"], None)
    synced = web.call(method, "learners/", {"learners": [{"id": "s", "name": "Demo"}, {"id": "t"}]}).json()
    assert (synced["updated"], synced["created"]) == (["s"], ["t"])
    assert web.read("learners/s/") == stored


def test_a_class_list_that_changes_nothing_takes_no_query_for_each_learner(web):
    def queries(ids):
        sent = {"learners": [{"id": id, "name": "Demo", "lti_subject": id} for id in ids]}
        web.post("learners/", sent)
        return queries_of(lambda: web.post("learners/", sent))

    assert queries("ab") == queries("cdefghij")


def test_many_patches_apply_whole_or_not_at_all(web, stored):
    sent = [{"id": "s", "minutes_per_week": 60}, {"id": "t", "goals_only": True}]
    assert "“t”" in refusal(web.patch("learners/", {"learners": sent}), 400)["detail"]
    assert web.read("learners/s/") == stored
    web.patch("learners/", {"learners": sent[:1]})
    assert web.read("learners/s/") == stored | {"minutes_per_week": 60}


def test_a_put_and_a_listed_learner_file_still_replace_the_wishes(web, stored):
    assert web.put("learners/s/", {}).json()["minutes_per_week"] is None
    web.put("learners/s/", WISHES)
    web.post("learners/", {"learners": [{"id": "s", "picks": ["django"]}]})
    assert web.read("learners/s/")["goals"] == []


def test_an_answer_is_still_a_learner_file(web, stored):
    assert read_learner(web.get("learners/s/").content).goals == ("deploy",)
