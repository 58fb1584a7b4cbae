from courses.services.authoring.courses import edit_course
from sequencer.curriculum.course import Curriculum
from sequencer.curriculum.parts import Unit
from tests.courses.cast import current
from tests.courses.views.visitor import Visitor


def test_a_large_map_counts_my_progress_and_shows_no_hidden_unit_in_any_view(course, learner):
    units = [Unit(f"u{n}", topics=(f"Topic {n // 16}",), requires="key" if n else None) for n in range(32)]
    units.append(Unit("key", "Secret answers", topics=("Secret topic",), hidden=True))
    edit_course(course, lambda _: Curriculum(tuple(units), code="web"))
    visitor = Visitor(learner)
    visitor.post("mark_done", "u0")
    address = visitor.address("my_map")
    assert 'aria-label="Topic 0, 1 of 16 done"' in visitor.client.get(address).text

    hidden_id = current(course).unit_ids["key"]
    for query in (
        "",
        "part=Topic 0",
        "part=Secret topic",
        "q=answers",
        "all=1",
        "by=stage",
        f"at={hidden_id}",
    ):
        response = visitor.client.get(f"{address}?{query}")
        shown = response.text.replace("part=Secret+topic", "")  # The language menu repeats what was typed.
        assert response.status_code == 200 and "Secret" not in shown
