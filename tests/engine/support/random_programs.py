"""Seeded crisp programs of every kind, and a plain solve to compare with."""

from dataclasses import replace

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import csr_array

from alphacut.solving.program import Program


def program(cost, rows, row_lower, row_upper, lower=0, upper=np.inf, integer=False, **others):
    width = len(cost)
    return Program(
        cost=np.array(cost, dtype=float),
        matrix=csr_array(np.array(rows, dtype=float).reshape(-1, width)),
        row_lower=np.array(row_lower, dtype=float),
        row_upper=np.array(row_upper, dtype=float),
        lower=np.full(width, lower, dtype=float),
        upper=np.full(width, upper, dtype=float),
        integer=np.full(width, integer, dtype=bool),
        **{"maximise": False, **others},
    )


def random_program(seed, integers=False):
    """Small whole numbers. May be infeasible or unbounded, and have empty rows or none at all."""
    random = np.random.default_rng(seed)
    height, width = random.integers(0, 7), random.integers(1, 7)
    rows = random.integers(-5, 6, (height, width)) * (random.random((height, width)) < 0.7)
    integer = (random.random(width) < 0.5) & integers
    middle = rows @ random.integers(0, 4, width) + random.integers(-2, 3, height)
    kind = random.choice(
        ["<=", ">=", "=", "range", "free"], height, p=[0.35, 0.3, 0.15, 0.15, 0.05]
    )
    lower = random.choice([0, 0, 0, -3, 1, -np.inf], width)
    upper = random.choice([np.inf, np.inf, 1, 6], width)
    return program(
        random.integers(-4, 5, width),
        rows,
        np.where(np.isin(kind, ["<=", "free"]), -np.inf, middle - 3 * (kind != "=")),
        np.where(np.isin(kind, [">=", "free"]), np.inf, middle + 2 * (kind != "=")),
        np.where(integer, np.maximum(lower, -8), lower),
        np.where(integer, np.minimum(upper, 8.5), upper),
        integer,
        maximise=bool(random.integers(2)),
        offset=float(random.integers(-3, 4)),
    )


def in_other_units(plain, seed, powers):
    """The same program with its rows, variables and cost each in other units, and the cost's."""
    random = np.random.default_rng(seed)
    height, width = plain.matrix.shape

    def units(count):
        alike = random.random() < 0.5
        return 10.0 ** random.integers(-powers, powers + 1, 1 if alike else count) * np.ones(count)

    rows, columns, cost = units(height), np.where(plain.integer, 1, units(width)), units(1)[0]
    changed = replace(
        plain,
        cost=plain.cost * columns * cost,
        offset=plain.offset * cost,
        matrix=csr_array(plain.matrix.toarray() * rows[:, None] * columns),
        row_lower=plain.row_lower * rows,
        row_upper=plain.row_upper * rows,
        lower=plain.lower / columns,
        upper=plain.upper / columns,
    )
    return changed, cost


def reference(plain):
    """The status and optimum by SciPy. An optimum that grows with a box round it is unbounded."""
    sign = -1 if plain.maximise else 1
    rows = [LinearConstraint(plain.matrix, plain.row_lower, plain.row_upper)]
    upper = np.where(plain.integer, np.floor(plain.upper), plain.upper)
    optima = []
    for box in (1e5, 2e5):
        found = milp(
            sign * plain.cost,
            constraints=rows if plain.matrix.shape[0] else None,
            bounds=Bounds(np.maximum(plain.lower, -box), np.minimum(upper, box)),
            integrality=plain.integer,
            options={"mip_rel_gap": 0, "presolve": False},
        )
        if found.status == 2:
            return "infeasible", None
        optima.append(sign * found.fun + plain.offset)
    return ("optimal", optima[0]) if abs(optima[0] - optima[1]) < 1e-3 else ("unbounded", None)
