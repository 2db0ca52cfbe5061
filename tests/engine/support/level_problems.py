"""Seeded fuzzy problems, and checks on results that use none of the engine's solving."""

from dataclasses import replace

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

from alphacut.solving.program import expected_program


def problem_of(objective, *rows, sense="max", **variables):
    """Rows are `(coefficients, sense, rhs)` or with a tolerance too, and are named r0, r1…"""
    names = dict.fromkeys([*objective, *(name for row in rows for name in row[0]), *variables])
    keys = ("coefficients", "sense", "rhs", "tolerance")
    return {
        "variables": [{"name": name, **variables.get(name, {})} for name in names],
        "objectives": [{"name": "z", "sense": sense, "coefficients": objective}],
        "constraints": [
            {"name": f"r{at}", **dict(zip(keys, row, strict=False))} for at, row in enumerate(rows)
        ],
    }


def random_problem(seed, fuzzy_coefficients=True, integers=False, miss=1):
    """Its rows miss one point by up to `miss`, so strict levels may have no plan."""
    random = np.random.default_rng(seed)
    names = [f"x{at}" for at in range(random.integers(2, 7))]
    point = random.integers(0, 5, len(names))

    def number(middle, spread):
        if random.random() < 0.3 or not spread:
            return float(middle)
        return (middle + np.sort(random.uniform(-spread, spread, random.integers(2, 5)))).tolist()

    rows = []
    for sense in random.choice(["<=", ">=", "="], random.integers(1, 8), p=[0.5, 0.35, 0.15]):
        row = random.integers(-2, 6, len(names))
        room = random.integers(-miss, 5) * {"<=": 1, ">=": -1, "=": 0.25}[sense]
        terms = {
            x: number(a, 0.5 * fuzzy_coefficients) for x, a in zip(names, row, strict=True) if a
        }
        rhs = number(row @ point + room, 6)
        rows.append((terms or {"x0": 1}, str(sense), rhs, int(random.choice([0, 0, 3]))))
    variables = {name: {"upper": 9} for name in names if random.random() < 0.8}
    for described in variables.values():
        if integers and random.random() < 0.7:
            described["type"] = "integer"
    costs = {name: number(random.integers(-3, 8), 1) for name in names}
    problem = problem_of(costs, *rows, sense=str(random.choice(["min", "max"])), **variables)
    problem["objectives"][0]["constant"] = 7
    return problem


def has_plan(program):
    rows = LinearConstraint(program.matrix, program.row_lower, program.row_upper)
    for presolve in (True,) if program.integer.any() else (True, False):
        found = milp(
            np.zeros_like(program.cost),
            constraints=rows,
            bounds=Bounds(program.lower, program.upper),
            integrality=program.integer,
            options={"presolve": presolve},
        )
        if found.status == 0:
            # SciPy 1.15 can give a fraction for an integer.
            plan = np.where(program.integer, found.x.round(), found.x)
            if max(-side.min() for side in rows.residual(plan)) < 1e-4:
                return True
    return False


def assert_minimal_conflict(problem, conflict, most_tests=100):
    whole = expected_program(problem, 0)
    members = [(kind, name) for kind in ("constraints", "bounds") for name in conflict[kind]]

    def only(kept):
        rows = [("constraints", name) in kept for name in problem.constraints.names]
        bounds = [("bounds", name) in kept for name in problem.variables.names]
        return replace(
            whole,
            row_lower=np.where(rows, whole.row_lower, -np.inf),
            row_upper=np.where(rows, whole.row_upper, np.inf),
            lower=np.where(bounds, whole.lower, -np.inf),
            upper=np.where(bounds, whole.upper, np.inf),
        )

    assert not has_plan(only(set(members)))
    for member in members[:: 1 + len(members) // most_tests] if most_tests else ():
        assert has_plan(only(set(members) - {member})), f"{member} is not needed"


def assert_repair_works(problem, repair):
    whole = expected_program(problem, 0)
    change = np.array([repair.get(name, 0.0) for name in problem.constraints.names])
    assert change.any()
    rounding = 1e-9 * np.abs(change)
    lower, upper = whole.row_lower + change - rounding, whole.row_upper + change + rounding
    assert has_plan(replace(whole, row_lower=lower, row_upper=upper))
