import pytest

from courses.display.graph import figure
from courses.services.authoring.courses import create_course
from sequencer.curriculum.course import Curriculum
from sequencer.curriculum.parts import Unit
from tests.courses.admin.clerk import Clerk
from tests.courses.cast import change_unit, current
from tests.courses.crowd import queries_of


@pytest.fixture
def clerk(owner):
    return Clerk(owner)


def drawn(page):
    return {node.one("title").text: node for node in page.main.all(".graph-drawing")[0].all(".graph-unit")}


def parts(page):
    boxes = page.main.one(".graph-wide").all(".graph-cluster")
    return {box.attributes["aria-label"]: box.attributes["href"] for box in boxes}


@pytest.fixture
def large(owner):
    """Three topics of twelve units. Each unit needs the one before it."""
    topics = ("Sets & <maps>", "Loops", "Classes")
    units = [
        Unit(f"u{n}", f"Leçon {n}", topics=(topics[n // 12],), requires=f"u{n - 1}" if n else None)
        for n in range(36)
    ]
    return create_course(Curriculum(tuple(units), code="large"), owner)


def fan(owner, size):
    units = [Unit(f"u{number}", requires="u0" if number else None) for number in range(size)]
    return create_course(Curriculum(tuple(units), code=f"fan{size}"), owner)


def test_units_are_coloured_by_group_and_choices_are_drawn_apart(clerk, course):
    page = clerk.open("course_graph", course)
    colours = {name: node.attributes["class"] for name, node in drawn(page).items()}
    assert len(colours) == 8 and len(set(colours.values())) == 5
    assert colours["SQL (sql)"] == colours["Git (git)"]
    drawing = page.main.one(".graph-wide")
    assert len(drawing.all(".graph-choice")) == 2
    assert drawing.one(".graph-junction").one("text").text == "or"


def test_the_same_is_said_in_words(clerk, course):
    page = clerk.open("course_graph", course)
    assert page.rows[-2:] == [
        ["Django", "Electives", "Needs “SQL”."],
        ["Deployment", "", "Needs “Flask” or “Django”."],
    ]
    assert "Basics: before everything else." in page.text
    assert "Electives: choose 1." in page.text


def test_a_large_course_opens_on_its_topics_and_a_topic_on_its_units_and_neighbours(clerk, large):
    address = clerk.address("course_graph", large)
    overview = clerk.visit(address)
    assert drawn(overview) == {}
    assert list(parts(overview)) == ["Sets & <maps>, 12 units", "Loops, 12 units", "Classes, 12 units"]
    assert ["Classes", "12 units", "Loops"] in overview.rows

    loops = clerk.visit(address + parts(overview)["Loops, 12 units"])
    assert list(drawn(loops)) == [f"Leçon {n} (u{n})" for n in range(12, 24)]
    assert list(parts(loops)) == ["Sets & <maps>, Leçon 11", "Classes, Leçon 24"]
    assert "Leçon 11 before Leçon 12" in loops.text and "Leçon 24 after Leçon 23" in loops.text
    assert "Leçon 0 (u0)" in drawn(clerk.visit(address + parts(loops)["Sets & <maps>, Leçon 11"]))


def test_a_search_leads_to_the_unit_in_its_part(clerk, large):
    found = clerk.open("course_graph", large, q="LECON 30")
    page = clerk.visit(clerk.address("course_graph", large) + found.main.links["Leçon 30"])
    assert len(drawn(page)) == 12 and "graph-centre" in drawn(page)["Leçon 30 (u30)"].attributes["class"]
    assert "No unit matches" in clerk.open("course_graph", large, q="nothing").text


def test_an_outdated_address_shows_the_overview(clerk, large):
    assert len(parts(clerk.open("course_graph", large, by="colour", part="Gone", at="x"))) == 3


def test_a_unit_leads_to_its_neighbourhood_and_back(clerk, course):
    whole = clerk.open("course_graph", course)
    around = clerk.visit(whole.address + drawn(whole)["Django (django)"].attributes["href"])
    assert [row[0] for row in around.rows] == ["SQL", "Flask", "Django", "Deployment"]
    assert around.main.links["Edit this unit"].endswith(f"/{current(course).unit_ids['django']}/")
    back = clerk.visit(whole.address + around.main.links["Back to the graph"])
    assert [name for name, node in drawn(back).items() if "data-focus" in node.attributes] == [
        "Django (django)"
    ]


def test_an_edit_shows_at_once_and_a_title_stays_text(clerk, course):
    clerk.open("course_graph", course)
    title = '<script>\\N "]; &amp; {0} %s'
    change_unit(course, "git", title=title)
    page = clerk.open("course_graph", course)
    assert f"{title} (git)" in drawn(page) and page.main.all("script") == []


def test_a_unit_that_is_gone_and_an_empty_course_are_explained(clerk, course):
    assert "That unit is no longer in the course" in clerk.open("course_graph", course, unit="x").text
    empty = create_course(Curriculum((), code="empty"), clerk.user, draft=True)
    assert "Nothing to draw yet" in clerk.open("course_graph", empty).text


def test_a_course_with_too_many_links_shows_its_units_and_says_so(clerk, monkeypatch):
    monkeypatch.setattr(figure, "MAX_LINKS", 3)
    page = clerk.open("course_graph", fan(clerk.user, 5), all=1)
    assert len(drawn(page)) == 5 and page.main.all(".graph-link") == []
    assert "too many links to draw at once" in page.text


@pytest.mark.slow
def test_it_takes_as_many_queries_for_3_units_as_for_300(clerk):
    few, many = (clerk.address("course_graph", fan(clerk.user, size)) for size in (3, 300))
    assert queries_of(clerk.client, few) == queries_of(clerk.client, many)
