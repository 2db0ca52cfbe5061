"""Our model and solver class keep PuLP's contract, and PuLP's other solvers work by name."""

import shutil
import tempfile

import numpy as np
import pulp
import pytest

from alphacut.core.status import Status
from alphacut.rounds.context import Context
from alphacut.solving.backends.backend import Attempt
from alphacut.solving.backends.highs import WarmHiGHS
from alphacut.solving.backends.model import IS_PULP_3, ArrayModel
from alphacut.solving.deadline import Deadline
from alphacut.solving.solver import is_installed
from tests.engine.solving.test_solvers import MIX, assert_agrees, market_split
from tests.engine.support.random_programs import program, random_program
from tests.support.reference import missing


def outcome(model, solver):
    returned = model.solve(solver)
    return pulp.LpStatus[model.status] if IS_PULP_3 else returned.status.name


def joinery(cat="Continuous", hours=7):
    model = pulp.LpProblem("joinery", pulp.LpMaximize)
    x, y = model.add_variable("x", 0, 3, cat), model.add_variable("y", 0, None, cat)
    model += 3 * x + 2 * y + 10
    model += 2 * x + 2 * y <= hours, "hours"
    model += x + 3 * y <= 6, "wood"
    return model, x, y


@pytest.mark.parametrize(("cat", "want"), [("Continuous", [3, 0.5, 20]), ("Integer", [3, 0, 19])])
def test_the_solver_class_solves_an_ordinary_model(cat, want):
    model, x, y = joinery(cat)
    assert outcome(model, WarmHiGHS(timeLimit=60)) == "Optimal"
    assert [x.value(), y.value(), pulp.value(model.objective)] == pytest.approx(want)


def test_the_solver_class_reports_models_with_no_optimum():
    solver = WarmHiGHS()
    assert outcome(joinery(hours=-1)[0], solver) == "Infeasible"
    model = joinery()[0]
    model.setObjective(model.add_variable("endless", 0) + 0)
    assert outcome(model, solver) == "Unbounded"


def test_a_like_model_starts_from_the_last_basis():
    solver, (model, _, y) = WarmHiGHS(presolve="off"), joinery(hours=7.5)
    steps = []
    for one in (joinery()[0], model):
        one.solve(solver)
        steps.append(one.solverModel.getInfo().simplex_iteration_count)
    assert steps[0] > steps[1] == 0
    assert y.value() == pytest.approx(0.75)


def test_the_default_model_spells_itself_out_only_when_asked():
    solver = WarmHiGHS()
    least = program([1, 2], [[1, 1], [1, 0]], [2, -np.inf], [np.inf, 1.5])
    solver.run(least, Attempt(0, Deadline(60).share(60)))
    model = solver.model
    assert isinstance(model, pulp.LpProblem)
    assert not model.is_spelled_out
    assert [variable.value() for variable in model.variables()] == [1.5, 0.5]
    assert (model.numConstraints(), pulp.value(model.objective)) == (2, 2.5)
    assert not IS_PULP_3 or model.status == pulp.LpStatusOptimal


@pytest.mark.parametrize("solver", [WarmHiGHS, pulp.HiGHS, pulp.SCIP_PY])
def test_any_solver_of_pulps_solves_our_model_and_its_changes(solver):
    model = ArrayModel(MIX)
    assert outcome(model, solver(msg=False)) == "Optimal"
    assert pulp.value(model.objective) == pytest.approx(11)
    model += model.columns[0] <= 1
    model.solve(solver(msg=False))
    assert pulp.value(model.objective) == pytest.approx(3 + 10 / 3)


def test_a_change_to_a_model_that_was_never_read_is_kept():
    model = ArrayModel(MIX)
    model.sense = pulp.LpMinimize
    model.solve(WarmHiGHS())
    assert pulp.value(model.objective) == 0


@pytest.fixture(params=["PULP_CBC_CMD", "HiGHS", "GLPK_CMD"])
def by_name(request):
    if request.param == "GLPK_CMD" and not shutil.which("glpsol"):
        missing("GLPK's glpsol")
    assert is_installed(request.param)
    return request.param


@pytest.mark.parametrize("integers", [False, True])
def test_a_solver_can_be_chosen_by_its_pulp_name(by_name, integers):
    for seed in range(8):
        plain = random_program(seed, integers)
        assert_agrees(Context(by_name, time_limit=59.5).solve(plain), plain)


@pytest.mark.exhaustive
def test_a_stopped_search_by_pulp_name_is_not_optimal(by_name):
    solution = Context(by_name).solve(market_split(slack=True), seconds=1.9)
    assert solution.status in (Status.FEASIBLE, Status.TIME_LIMIT)


@pytest.mark.parametrize("solver", ["cbc", "PULP_CBC_CMD"])
def test_cbc_works_in_a_folder_with_a_space(solver, tmp_path, monkeypatch):
    (folder := tmp_path / "my files").mkdir()
    monkeypatch.setenv("TMPDIR", str(folder))
    monkeypatch.setattr(tempfile, "tempdir", None)
    solution = Context(solver).solve(MIX)
    assert (solution.status, solution.objective) == (Status.OPTIMAL, pytest.approx(11))
