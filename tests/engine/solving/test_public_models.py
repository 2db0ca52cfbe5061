"""Netlib, MIPLIB and Chinneck's infeasible models, against their published answers."""

import csv
import json
from dataclasses import replace

import numpy as np
import pytest

from alphacut.model.problem import Rule
from alphacut_schemas.formats import read_problem
from tests.engine.support.level_problems import assert_minimal_conflict, assert_repair_works
from tests.support.reference import CASES, SHARED, assert_matches, shared
from tests.support.rounds import solve

QUICK = {
    *("afiro", "adlittle", "boeing2", "e226", "israel", "degen2", "scorpion", "vtpbase"),
    *("flugpl", "egout", "p0033"),
    *("galenet", "itest2", "itest6", "bgprtr", "woodinfe", "forest6"),
}
EXHAUSTIVE = [pytest.mark.exhaustive, pytest.mark.timeout(900)]


def cases(names):
    marked = [pytest.param(name, marks=[] if name in QUICK else EXHAUSTIVE) for name in names]
    return marked or ["absent"]


def models(folder):
    return cases(
        sorted(path.name.removesuffix(".mps.gz") for path in SHARED.glob(f"data/{folder}/*.mps.gz"))
    )


def read(folder, name):
    return read_problem(shared(f"data/{folder}/{name}.mps.gz").read_bytes(), f"{name}.mps.gz")[0]


def optimum(plan):
    (found,) = plan["objectives"].values()
    return found["value"]


def assert_published_optimum(folder, name, tolerance, solver="highs"):
    result = solve(read(folder, name), "crisp", solver=solver)
    assert result["status"] == "optimal"
    with shared(f"data/{folder}/optima.csv").open() as table:
        row = next((row for row in csv.DictReader(table) if row["name"] == name), {})
    if published := row.get("published_optimum_without_constant"):
        want = float(published) + float(row["objective_constant"])
        assert_matches(optimum(result["plans"][0]), want, tolerance)


@pytest.mark.parametrize("name", models("netlib"))
def test_crisp_gives_the_netlib_optimum(name):
    assert_published_optimum("netlib", name, 1e-7)


@pytest.mark.parametrize("name", models("miplib"))
def test_crisp_gives_the_miplib_optimum(name):
    # The catalogue prints as few as six digits.
    assert_published_optimum("miplib", name, 2e-6)


@pytest.mark.parametrize("solver", ["cbc", "scip"])
@pytest.mark.parametrize(("folder", "name"), [("netlib", "e226"), ("miplib", "p0033")])
def test_the_other_solvers_give_the_published_optimum(folder, name, solver):
    assert_published_optimum(folder, name, 1e-7, solver)


@pytest.mark.parametrize("name", models("infeasible"))
def test_an_infeasible_model_gets_a_minimal_conflict_and_a_repair(name):
    problem = read("infeasible", name)
    result = solve(problem, "crisp")
    assert result["status"] == "infeasible"
    assert result["warnings"] == []
    assert_repair_works(problem, result["details"]["repair"])
    # Without one member, these two have plans only with values too large for a plain solve.
    most_tests = 0 if name in ("qual", "vol1") else 25
    assert_minimal_conflict(problem, result["details"]["conflict"], most_tests)


def rule(on, spread):
    return Rule(on, *np.broadcast_to(spread, 2).tolist())


@pytest.mark.parametrize(
    "name", cases(["afiro", "25fv47", "80bau3b", "degen2", "boeing1", "e226", "flugpl"])
)
def test_sweeps_match_the_reference(name):
    lines = map(json.loads, (CASES / "model-sweeps.jsonl").read_text().splitlines())
    (line,) = (line for line in lines if f"/{name}." in line["file"])
    rules = tuple(rule(**given) for given in line["uncertainty"])
    problem = replace(read(line["file"].split("/")[1], name), rules=rules)
    result = solve(problem, "alpha_sweep", {"levels": line["levels"]})
    found = [
        optimum(one) if one["status"] == "optimal" else one["status"] for one in result["plans"]
    ]
    assert_matches(found, line["objective"])


@pytest.mark.parametrize(
    "name", cases(["afiro", "israel", "degen2", "boeing2", "25fv47", "bnl2", "ship12l", "czprob"])
)
def test_the_parametric_curve_passes_through_a_sweep(name):
    problem = replace(read("netlib", name), rules=(rule("rhs", 0.05),))
    curve = solve(problem, "parametric")
    assert curve["status"] == "optimal"
    levels, values = zip(*((plan["alpha"], optimum(plan)) for plan in curve["plans"]), strict=True)
    for plan in solve(problem, "alpha_sweep", {"step": 0.07})["plans"]:
        if plan["alpha"] > curve["details"]["highest_feasible_alpha"]:
            assert plan["status"] == "infeasible"
        else:
            assert_matches(optimum(plan), float(np.interp(plan["alpha"], levels, values)), 1e-7)
