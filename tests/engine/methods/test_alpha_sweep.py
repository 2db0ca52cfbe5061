import numpy as np
import pytest

from alphacut.core.errors import InvalidInputError
from alphacut.core.status import Status
from alphacut.readings.level_rows import LevelRows
from alphacut.readings.levels import stepped_levels
from alphacut.rounds.context import Context
from alphacut_schemas.api.problem import load_problem
from tests.engine.support.level_problems import problem_of, random_problem
from tests.support.reference import assert_matches, case, case_names, example
from tests.support.rounds import run_round, solve

JIMENEZ = example("alpha_sweep-jimenez")["problem"]
PAPER = {"min_alpha": 0.4, "goals": {"cost": {"best": 1044, "worst": 1278}}}
# The cap falls from 6 to 4 as the floor rises from 3 to 5, so levels above 0.75 have no plan.
CLASHING = problem_of({"x": 1}, ({"x": 1}, "<=", 4, 2), ({"x": 1}, ">=", 5, 2))


def column(result, field):
    return [plan.get(field) for plan in result["plans"]]


def sweep(problem, options=None, **settings):
    return solve(problem, "alpha_sweep", options, **settings)


@pytest.mark.parametrize("solver", ["highs", "cbc", "scip"])
@pytest.mark.parametrize("name", [*case_names("alpha_sweep-*"), "safety/alpha_sweep-credibility"])
def test_reference_cases_match(name, solver):
    given = case(name)
    result = sweep(given["request"]["problem"], given["request"]["options"], solver=solver)
    assert_matches(result, given["expect"], given["tolerance"])


def test_the_papers_example_recommends_level_0_6():
    result = sweep(JIMENEZ, PAPER)
    best = {"alpha": 0.6, "label": "quite acceptable", "decision_degree": 0.371829}
    assert_matches(result["plans"][result["recommended"]], best)
    assert result["solves"] == 7


def test_without_a_goal_the_papers_is_found_and_suggested():
    first = run_round(JIMENEZ, "alpha_sweep", {"min_alpha": 0.4})
    assert_matches(first.prompt["suggested"], {"goals": PAPER["goals"]}, 1e-4)
    second = run_round(JIMENEZ, "alpha_sweep", {"min_alpha": 0.4, **first.prompt["suggested"]})
    assert second.result["plans"] == first.result["plans"]
    assert second.prompt["suggested"] is None


def test_the_feed_mill_pays_more_for_each_step_of_safety():
    result = sweep(example("alpha_sweep-feed-mill")["problem"])
    costs = [objectives["cost"]["value"] for objectives in column(result, "objectives")]
    assert (np.diff(costs) > 0).all()
    assert 0 < result["recommended"] < 10


def test_refining_finds_0_625_and_leaves_the_default_goal_alone():
    result = sweep(JIMENEZ, {**PAPER, "refine": True})
    assert_matches(result["plans"][result["recommended"]], {"alpha": 0.625, "refined": True})
    assert sweep(CLASHING, {"refine": True})["details"] == sweep(CLASHING)["details"]


@pytest.mark.parametrize("levels", [[0, 0.5, 1], [0.1], [0.9]])
def test_refining_adds_the_highest_feasible_level(levels):
    result = sweep(CLASHING, {"levels": levels, "refine": True})
    assert column(result, "alpha") == sorted(set(column(result, "alpha")))
    assert max(plan["alpha"] for plan in result["plans"] if "values" in plan) == 0.75


@pytest.mark.parametrize(
    ("problem", "levels"), [(JIMENEZ, [0.4, 1]), (CLASHING, [0, 0.5, 0.9, 1]), (CLASHING, [0.9, 1])]
)
def test_a_change_of_goal_or_t_norm_solves_nothing(problem, levels):
    name = problem["objectives"][0]["name"]
    changed = {"levels": levels, "t_norm": "min", "goals": {name: {"points": [[0, 1], [2000, 0]]}}}
    first = run_round(problem, "alpha_sweep", {"levels": levels})
    again, fresh = sweep(problem, changed, earlier=first), sweep(problem, changed)
    assert again["solves"] == 0
    assert (again["plans"], again["details"]) == (fresh["plans"], fresh["details"])


def test_a_tighter_goal_moves_the_recommendation_down():
    result = sweep(JIMENEZ, {"min_alpha": 0.4, "goals": {"cost": {"best": 1044, "worst": 1200}}})
    assert result["plans"][result["recommended"]]["alpha"] == 0.5


def test_added_levels_alone_are_solved():
    first = run_round(JIMENEZ, "alpha_sweep", {"min_alpha": 0.4})
    assert sweep(JIMENEZ, {"min_alpha": 0.2}, earlier=first)["solves"] == 2


def test_another_objective_or_lowest_level_is_not_answered_from_the_earlier_round():
    least = {"name": "least", "sense": "min", "coefficients": {"x": 1}}
    problem = CLASHING | {"objectives": [*CLASHING["objectives"], least]}
    first = run_round(problem, "alpha_sweep", {"objective": "z", "levels": [0]})
    second = sweep(problem, {"objective": "least", "levels": [0]}, earlier=first)
    assert column(second, "values") == [{"x": 3}]
    first = run_round(CLASHING, "alpha_sweep", {"levels": [0.8]})
    assert_matches(
        sweep(CLASHING, {"levels": [1]}, earlier=first)["details"], {"repair": {"r1": -1}}
    )


def test_a_round_cut_short_keeps_its_plans_and_the_next_finishes():
    first = run_round(JIMENEZ, "alpha_sweep", {"levels": [0.5]})
    cut = run_round(JIMENEZ, "alpha_sweep", {"levels": [0.5, 1]}, earlier=first, time_limit=0)
    assert (cut.result["status"], column(cut.result, "status")) == (
        "feasible",
        ["optimal", "time_limit"],
    )
    last = sweep(JIMENEZ, {"levels": [0.5, 1]}, earlier=cut)
    assert (last["status"], last["solves"]) == ("optimal", 1)
    assert sweep(JIMENEZ, {"refine": True}, time_limit=0)["status"] == "time_limit"


def test_an_unproven_plan_is_solved_again():
    first = run_round(JIMENEZ, "alpha_sweep", {"levels": [0.5]})
    summary = first.stored.summary.replace(b'"optimal"', b'"feasible"')
    first.stored = type(first.stored)(summary, first.stored.vectors)
    assert column(sweep(JIMENEZ, {"levels": [0.5]}, earlier=first, time_limit=0), "status") == [
        "feasible"
    ]
    again = sweep(JIMENEZ, {"levels": [0.5]}, earlier=first)
    assert (again["status"], again["solves"]) == ("optimal", 1)


def test_low_levels_can_be_unbounded_while_high_ones_are_not():
    problem = problem_of({"x": 1}, ({"x": [-1, 3]}, "<=", 6))
    result = sweep(problem, {"step": 0.2})
    assert column(result, "status") == ["unbounded"] * 2 + ["optimal"] * 4
    assert sweep(problem, {"levels": [0.1]})["status"] == "unbounded"


def test_a_crisp_problem_takes_one_solve_and_a_tie_goes_to_the_highest_level():
    result = sweep(problem_of({"x": 1}, ({"x": 3}, "<=", 1)))
    assert (result["solves"], result["recommended"]) == (1, 10)
    assert set(column(result, "goal_satisfaction")) == {1}
    hopeless = sweep(JIMENEZ, {"goals": {"cost": {"best": 1, "worst": 2}}})
    assert hopeless["recommended"] == 10


@pytest.mark.parametrize(("fuzzy", "integers"), [(False, False), (True, False), (True, True)])
def test_each_level_is_as_good_as_a_solve_of_its_own(fuzzy, integers):
    deduced = 0
    for seed in range(12):
        problem = random_problem(seed, fuzzy, integers)
        result, rows = sweep(problem), LevelRows(load_problem(problem))
        deduced += result["solves"] < sum("values" in plan for plan in result["plans"])
        for plan in result["plans"]:
            alone = Context().solve(rows.program(0, plan["alpha"]))
            assert plan["status"] == alone.status
            if alone.status is Status.OPTIMAL:
                assert_matches(plan["objectives"]["z"]["value"], alone.objective, 2e-6)
    assert deduced


def test_the_rows_at_a_level_are_the_papers():
    row = {"x": [1, 3, 5, 7]}
    problem = problem_of(
        {"x": 1}, *((row, sense, [8, 12, 16, 24], 4) for sense in ("<=", ">=", "="))
    )
    rows = LevelRows(load_problem(problem))
    matrix, lower, upper = rows.at(0.25)
    assert rows.owners.tolist() == [0, 1, 2, 2]
    assert matrix.toarray().ravel().tolist() == [3, 5, 5.5, 2.5]
    assert lower.tolist() == [-np.inf, 9.5, 8.25, -np.inf]
    assert upper.tolist() == [20.5, np.inf, np.inf, 21.75]


@pytest.mark.parametrize(
    ("level", "entries", "floor", "cap"),
    [(0, [1, 7], 4, 28), (0.5, [3, 5], 10, 18), (0.75, [6, 2], 19, 11), (1, [7, 1], 24, 8)],
)
def test_credibility_runs_from_the_best_case_to_the_worst(level, entries, floor, cap):
    rows = [({"x": [1, 3, 5, 7]}, sense, [8, 12, 16, 24], 4) for sense in ("<=", ">=", "=")]
    problem = load_problem(problem_of({"x": 1}, *rows))
    matrix, lower, upper = LevelRows(problem, reading="credibility").at(level)
    usual, usual_lower, usual_upper = LevelRows(problem).at(level)
    assert matrix.data.tolist() == [*entries, *usual.data[2:]]
    assert lower.tolist() == [-np.inf, floor, *usual_lower[2:]]
    assert upper.tolist() == [cap, np.inf, *usual_upper[2:]]


def test_another_reading_is_not_answered_from_the_earlier_round():
    problem = problem_of({"x": 1}, ({"x": 1}, "<=", [2, 10, 12]))
    first = run_round(problem, "alpha_sweep", {"step": 0.25})
    second = run_round(problem, "alpha_sweep", {"step": 0.25, "reading": "credibility"}, first)
    assert [values["x"] for values in column(second.result, "values")] == [12, 11, 10, 6, 2]
    assert sweep(problem, {"step": 0.25}, earlier=second)["plans"] == first.result["plans"]


def satisfaction(cost, goal):
    problem = problem_of({"x": cost}, sense="min", x={"lower": 1})
    return sweep(problem, {"levels": [1], "goals": {"z": goal}})["plans"][0]["goal_satisfaction"]


@pytest.mark.parametrize(
    ("cost", "goal", "want"),
    [
        (3, {"best": 2, "worst": 6}, 0.75),
        (3, {"best": 3, "worst": 3}, 1),
        (3.001, {"best": 3, "worst": 3}, 0),
        ([0, 4], {"best": 1, "worst": 1}, 0.25),
        ([0, 2, 4], {"best": 1, "worst": 1}, 0.125),
        ([0, 0, 3], {"best": 0, "worst": 3}, 2 / 3),
        (3, {"points": [[6, 0], [4, 0.8], [2, 1]]}, 0.9),
    ],
)
def test_yagers_index_in_closed_form(cost, goal, want):
    assert satisfaction(cost, goal) == pytest.approx(want, abs=1e-12)


@pytest.mark.parametrize("seed", range(10))
def test_yagers_index_for_curves_equals_a_fine_sum(seed):
    random = np.random.default_rng(seed)
    levels, ends = [0, *np.sort(random.random(2)), 1], np.sort(random.uniform(0, 10, 8))
    goal = np.column_stack([np.sort(random.uniform(0, 10, 5)), random.random(5)])
    cuts = np.column_stack([levels, ends[:4], ends[:3:-1]])
    z = np.linspace(0, 10, 200_001)
    want = np.average(np.interp(z, *goal.T), weights=np.interp(z, ends, levels + levels[::-1]))
    assert satisfaction({"cuts": cuts.tolist()}, {"points": goal.tolist()}) == pytest.approx(
        want, abs=1e-7
    )


@pytest.mark.parametrize(
    ("t_norm", "want"), [("product", 0.495), ("min", 0.55), ("lukasiewicz", 0.45)]
)
def test_t_norms(t_norm, want):
    options = {"levels": [0.9], "t_norm": t_norm, "goals": {"z": {"best": 10, "worst": 0}}}
    result = sweep(problem_of({"x": 1}, x={"upper": 5.5}), options)
    assert column(result, "decision_degree") == [pytest.approx(want)]


def test_levels_may_be_labels_in_any_order_and_case():
    result = sweep(JIMENEZ, {"levels": [1, "Quite Acceptable solution", 0.6, 0.75]})
    assert column(result, "alpha") == [0.6, 0.75, 1]
    assert column(result, "label") == [
        "quite acceptable",
        "very acceptable",
        "completely acceptable",
    ]
    own = sweep(JIMENEZ, {"scale": {"Bold": 0.3, "Safe": 0.9}, "min_alpha": "Bold", "step": 0.5})
    assert (column(own, "alpha"), column(own, "label")) == ([0.3, 0.8, 1], ["Bold", "Safe", "Safe"])


def test_steps_land_on_round_levels():
    assert stepped_levels(0, 0.1) == [step / 10 for step in range(11)]
    assert stepped_levels(0, 1 / 3) == pytest.approx([0, 1 / 3, 2 / 3, 1])
    assert stepped_levels(1, 0.1) == [1]


@pytest.mark.parametrize(
    ("options", "pointer"),
    [
        ({"levels": []}, "levels"),
        ({"levels": [0.5, 1.5]}, "levels/1"),
        ({"levels": [True]}, "levels/0"),
        ({"levels": ["quite aceptable"]}, "levels/0"),
        ({"levels": [0.5], "min_alpha": 0.2}, "min_alpha"),
        ({"min_alpha": "safe"}, "min_alpha"),
        ({"step": 0}, "step"),
        ({"scale": {}}, "scale"),
        ({"scale": {"safe": 2}}, "scale/safe"),
        ({"t_norm": "max"}, "t_norm"),
        ({"goals": {"profit": {"points": [[0, 1], [1, 0]]}}}, "goals/profit"),
        ({"goals": {"cost": {"best": 2, "worst": 1}}}, "goals/cost"),
        ({"goals": {"cost": {"best": 2}}}, "goals/cost/worst"),
        ({"goals": {"cost": {"best": 2, "points": [[0, 1], [1, 0]]}}}, "goals/cost"),
        ({"goals": {"cost": {"points": [[0, 1], [1, 2]]}}}, "goals/cost/points/1/1"),
        ({"goals": {"cost": {"points": [[0, 1], [5, 1], [1, 0]]}}}, "goals/cost/points"),
    ],
)
def test_bad_options_are_refused_at_their_place(options, pointer):
    with pytest.raises(InvalidInputError) as refusal:
        sweep(JIMENEZ, options)
    assert [fault.pointer for fault in refusal.value.faults] == [f"/options/{pointer}"]


def test_the_papers_labels_still_name_levels_beside_a_scale_of_ones_own():
    options = {"scale": {"cautious": 0.8}, "levels": ["cautious", "quite acceptable"]}
    plans = solve(example("alpha_sweep-jimenez")["problem"], "alpha_sweep", options)["plans"]
    assert [plan["alpha"] for plan in plans] == [0.6, 0.8]
