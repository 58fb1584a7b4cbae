from concurrent.futures import ThreadPoolExecutor

import pytest
from django.db import connection

from courses.models import Mark, Run
from courses.services.runs.execution import work_until_idle
from tests.courses.cast import change_unit
from tests.courses.views.visitor import Visitor, enrol_in_chain, read


def test_a_unit_shows_its_text_its_link_what_it_needs_and_what_it_unlocks(visitor, course):
    change_unit(course, "django", description="Read **all** of it.", url="https://example.org/django")
    page = visitor.open("my_unit", "django")
    assert page.one("strong").text == "all"
    assert page.links["Go to the material"] == "https://example.org/django"
    assert "What it needs SQL and Basics" in page.text
    assert list(page.entries) == ["Deployment"]
    assert "To take it, pick it in About me." in page.links


def test_what_a_unit_unlocks_is_ready_with_no_wait_for_a_worker(visitor):
    visitor.post("mark_done", "http")
    assert visitor.post("mark_done", "html").states == {"CSS": "Ready"}
    assert Run.objects.open().exists()


def test_a_locked_unit_asks_before_it_can_be_marked(visitor):
    locked = visitor.open("my_unit", "html")
    [question] = [details for details in locked.all("details") if details.all(".actions")]
    assert "open" not in question.attributes and "still locked" in question.text
    assert question.one("button").text == "Mark as done anyway"
    assert locked.text.count("Mark as done") == 1
    visitor.post("mark_done", "http")
    assert visitor.open("my_unit", "html").one(".actions").text == "Mark as done"


def test_a_double_click_counts_once(visitor):
    runs = Run.objects.count()
    for _ in range(2):
        assert visitor.post("mark_done", "http", back="path").states["HTTP"] == "Done"
    assert (Mark.objects.count(), Run.objects.count()) == (1, runs + 1)


@pytest.mark.django_db(transaction=True)
def test_clicks_that_arrive_together_count_once(visitor):
    address = visitor.address("mark_done", "http")

    def click(tab):
        try:
            return tab.client.post(address).status_code
        finally:
            connection.close()

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(click, [Visitor(visitor.learner) for _ in range(4)])) == [302] * 4
    assert Mark.objects.count() == 1


def test_undoing_brings_the_unit_back_as_next_and_locks_the_rest_at_once(visitor):
    visitor.post("mark_done", "http")
    work_until_idle()
    for _ in range(2):
        page = visitor.post("undo_done", "http", back="path")
        assert page.one(".next-name").text == "HTTP"
        assert page.states["HTML"] == "Locked"


def test_after_an_expired_session_signing_in_leads_to_the_path_not_to_the_button(visitor):
    visitor.client.logout()
    response = visitor.client.post(visitor.address("mark_done", "http"))
    assert response.url == f"/accounts/login/?next={visitor.address('my_path')}"


@pytest.mark.parametrize(
    ("query", "found"),
    [("BACK end", ["Flask", "Django"]), ("déploy", ["Deployment"]), ("sql\0", ["SQL"]), ("cobol", [])],
)
def test_units_are_found_by_title_code_or_topic(visitor, query, found):
    assert list(visitor.open("my_units", q=query).entries) == found


def test_a_long_list_has_pages_that_keep_the_search(owner, student):
    visitor = Visitor(enrol_in_chain(150, owner, student))
    following = visitor.open("my_units", q="lesson").links["Next page"]
    assert following == "?q=lesson&page=2"
    assert len(read(visitor.client.get(visitor.address("my_units") + following)).entries) == 50
    assert len(visitor.open("my_units", page="x").entries) == 100


def test_stale_and_absurd_ids_are_not_found(visitor):
    home, huge = visitor.address("my_path"), "9" * 30
    for address in (
        f"/courses/{huge}/",
        f"{home}units/{huge}/",
        f"{home}units/?group=%00",
        f"{home}map/?unit=x",
    ):
        assert "There is no such page" in read(visitor.client.get(address), 404).text


def test_the_map_carries_my_progress_and_my_route(visitor):
    visitor.post("mark_done", "http")
    rows = {
        row.one("th").text: [cell.text for cell in row.all("td")[1:3]]
        for row in visitor.open("my_map").one("tbody").all("tr")
    }
    assert [rows[name] for name in ("HTTP", "HTML", "CSS", "Django")] == [
        ["Done", ""],
        ["Ready", "1"],
        ["Locked", "2"],
        ["Not in your path", ""],
    ]


def test_a_unit_that_the_path_passes_by_is_labelled_until_it_becomes_required(visitor, course):
    def labelled():
        entries = visitor.open("my_units").entries
        return [name for name, entry in entries.items() if "Not in my path" in entry.text]

    assert labelled() == ["Django"]
    change_unit(course, "django", group="core")
    assert labelled() == []
    assert "Why it is not in your path" not in visitor.open("my_unit", "django").text
