"""A real client library, against a live server."""

import uuid

import pytest
from tincan import Activity, Agent, AgentAccount, RemoteLRS, Result, Score, Statement, StatementRef, Verb

from tests.courses.xapi.statements import SITE, attempts


def told(verb, target, **keys):
    actor = Agent(account=AgentAccount(name="s", home_page=SITE))
    return Statement(
        actor=actor, verb=Verb(id=f"http://adlnet.gov/expapi/verbs/{verb}"), object=target, **keys
    )


@pytest.mark.slow
def test_tincan_saves_and_voids_statements(live_server, sender, learner):
    store = RemoteLRS(endpoint=f"{live_server.url}/xapi/", username="any", password=sender.key)
    assert "1.0.3" in store.about().content.version
    quiz = Activity(id=f"{SITE}/quiz")
    failure = told("completed", quiz, result=Result(score=Score(raw=7, min=0, max=20)), id=uuid.uuid4())
    assert store.save_statement(failure).response.status == 204
    saved = store.save_statements([told("passed", quiz), told("completed", Activity(id=f"{SITE}/sums"))])
    assert [outcome for _, _, outcome in attempts(learner)] == ["failed", "passed", "passed"]

    assert store.save_statement(told("voided", StatementRef(id=saved.content[0].id))).success
    assert attempts(learner) == [("quiz", 35, "failed"), ("sums", None, "passed")]
