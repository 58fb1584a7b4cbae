import pytest

from sequencer.formats.lms.moodle.live import client as client_module
from sequencer.formats.lms.moodle.live.client import Call, MoodleClient, MoodleError
from sequencer.formats.lms.moodle.live.replies import warnings_in
from tests.moodle_site import BATCH, TOKEN, error


@pytest.fixture
def client(moodle):
    moodle.replies["echo"] = lambda sent: error("invaliduser") if sent["id"] in (2, "2") else int(sent["id"])
    return MoodleClient(moodle.url, TOKEN)


def test_nested_arguments_arrive_and_the_token_is_in_no_address(moodle, client):
    client.call("core_course_get_contents", courseid=2, options=[{"name": "a&b", "value": True}])
    assert moodle.calls == [
        ("core_course_get_contents", {"courseid": "2", "options": [{"name": "a&b", "value": "1"}]})
    ]
    assert moodle.paths == ["/webservice/rest/server.php"]


@pytest.mark.parametrize(
    ("answer", "said", "is_outage"),
    [
        ((200, error("invalidtoken"), []), "does not know the token", False),
        ((200, error("accessexception"), []), "may not call echo", False),
        ((200, error("odd", f"Bad value {TOKEN}"), []), "Bad value [token]", False),
        ((200, error("sitemaintenance"), []), "maintenance", True),
        ((200, b"<html>Sign in</html>", []), "not from Moodle's web services", True),
        ((503, b"", []), "down or busy", True),
        ((302, b"", [("Location", "/elsewhere")]), "not sent on", True),
        ((307, b"", [("Location", "/elsewhere")]), "not sent on", True),
    ],
)
def test_a_failure_is_put_in_words_without_the_token(moodle, client, answer, said, is_outage):
    moodle.instead = answer
    with pytest.raises(MoodleError) as refusal:
        client.call("echo", id=1)
    assert said in str(refusal.value)
    assert TOKEN not in str(refusal.value)
    assert (refusal.value.is_outage, len(moodle.paths)) == (is_outage, 1)


def test_an_answer_past_the_limit_is_refused(client, monkeypatch):
    monkeypatch.setattr(client_module, "MAX_REPLY_BYTES", 100)
    with pytest.raises(MoodleError, match="larger than"):
        client.call("core_course_get_contents", courseid=2)


def test_a_reply_tells_its_warnings(moodle):
    assert "not enrolled" in warnings_in(moodle.recorded("mod_assign_get_assignments.not-enrolled"))[0]


@pytest.mark.parametrize(("has_batches", "requests"), [(True, 2), (False, 7)])
def test_many_calls_go_on_after_one_fails(moodle, client, has_batches, requests):
    if not has_batches:
        del moodle.replies[BATCH]
    replies = client.call_many([Call("echo", {"id": number}) for number in range(6)])
    assert replies.pop(2).code == "invaliduser"
    assert (replies, client.request_count) == ([0, 1, 3, 4, 5], requests)
