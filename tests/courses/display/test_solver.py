from courses.display.solver import Chart, summarise_solver
from sequencer.curriculum.plan import SolverReport


def test_the_chart_steps_down_at_each_improvement_and_runs_to_the_last_evaluation():
    report = SolverReport(evaluations=200, convergence=((0, 50), (20, 30), (100, 10)))
    points = "0.0,0.0 10.0,0.0 10.0,50.0 50.0,50.0 50.0,100.0 100.0,100.0"
    assert summarise_solver(report).chart == Chart(points, highest=50, lowest=10, evaluations=200)


def test_a_search_that_never_improved_is_a_flat_line_and_no_search_is_no_chart():
    assert summarise_solver(SolverReport(convergence=((0, 0),))).chart.points == "0.0,100.0 100.0,100.0"
    assert summarise_solver(SolverReport("kept")).chart is None
