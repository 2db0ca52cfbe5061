"""Seeded either-or and fixed-charge programs, and their optima by enumeration."""

from fractions import Fraction
from itertools import combinations, pairwise, product

import numpy as np
from scipy.optimize import linprog

from tests.engine.support.random_programs import program

INF = np.inf


def _bounds(random, count):
    return np.where(random.random(count) < random.choice([0, 0.5, 1]), 60.0, INF)


def one_machine(random, big):
    """Jobs that may not overlap. Some cost nothing to delay, so nothing bounds their starts."""
    jobs = random.integers(2, 4)
    lengths, pairs = random.integers(1, 10, jobs), list(combinations(range(jobs), 2))
    rows, limits = np.zeros((2 * len(pairs), jobs + len(pairs))), []
    for at, (a, b) in enumerate(pairs):
        rows[2 * at, [a, b, jobs + at]] = 1, -1, big
        rows[2 * at + 1, [a, b, jobs + at]] = -1, 1, -big
        limits += [big - lengths[a], -lengths[b]]
    cost = [*random.integers(0, 6, jobs), *random.integers(-3, 4, len(pairs))]
    upper = [*_bounds(random, jobs) / random.choice([1, 6]), *[1] * len(pairs)]
    integer = [random.random() < 0.2] * jobs + [1] * len(pairs)
    return program(cost, rows, [-INF] * len(rows), limits, 0, upper, integer)


def either_or(random, big):
    """Each binary chooses which of two rows holds. A row may be written as `>=`."""
    width, choices = random.integers(1, 4), random.integers(1, 4)
    rows = np.zeros((2 * choices + 1, width + choices))
    rows[:, :width] = random.integers(-3, 6, (len(rows), width))
    limits = random.integers(-8, 25, len(rows)).astype(float)
    for at in range(choices):
        rows[2 * at : 2 * at + 2, width + at] = -big, big
        limits[2 * at + 1] += big
    signs = random.choice([-1, 1], len(rows))
    lower, upper = np.where(signs < 0, -limits, -INF), np.where(signs > 0, limits, INF)
    maximise = bool(random.random() < 0.5)
    bounds = _bounds(random, width)
    cost = [*random.integers(np.where(bounds < INF, -5, 0), 6), *random.integers(-9, 10, choices)]
    cost = np.array(cost) * (-1 if maximise else 1)
    integer = [0] * width + [1] * choices
    bounds = [*bounds, *[1] * choices]
    return program(cost, rows * signs[:, None], lower, upper, 0, bounds, integer, maximise=maximise)


def fixed_charge(random, big):
    """Sites that cost something to open, and demands that they share."""
    sites, demands = random.integers(2, 5), random.integers(1, 3)
    links = np.hstack([np.eye(sites), -big * np.eye(sites)])
    supply = np.hstack([random.integers(0, 4, (demands, sites)), np.zeros((demands, sites))])
    cost = [*random.integers(0, 9, sites), *random.integers(5, 200, sites)]
    lower = [*[-INF] * sites, *random.integers(1, 80, demands)]
    upper = [0] * sites + [INF] * demands
    bounds, integer = [*_bounds(random, sites), *[1] * sites], [0] * sites + [1] * sites
    return program(cost, np.vstack([links, supply]), lower, upper, 0, bounds, integer)


def big_m_program(seed, big):
    return (one_machine, either_or, fixed_charge)[seed % 3](np.random.default_rng(seed), big)


def enumerated_optimum(given):
    """One linear program for each choice of the binaries, whose terms are moved exactly."""
    binary = given.integer & (given.upper == 1)
    dense, sign = given.matrix.toarray(), -1 if given.maximise else 1
    sides, limits = np.vstack([dense, -dense]), np.concatenate([given.row_upper, -given.row_lower])
    sides, limits = sides[limits < INF], limits[limits < INF]
    optima = []
    for choice in product([0, 1], repeat=binary.sum()):
        left = [
            float(Fraction(limit) - sum(map(Fraction, side[binary] * choice)))
            for side, limit in zip(sides, limits, strict=True)
        ]
        # With integer starts a schedule's corners are whole, up to the bounds, which are too.
        bounds = np.column_stack([given.lower, given.upper])[~binary]
        found = linprog(sign * given.cost[~binary], sides[:, ~binary], left, bounds=bounds)
        assert found.status in (0, 2)
        if found.status == 0:
            optima.append(found.fun + sign * given.cost[binary] @ choice)
    return sign * min(optima) if optima else None


def job_shop(seed, big, jobs=6, machines=6):
    """The shortest schedule. The columns are the starts, the end, then each pair's order."""
    random = np.random.default_rng(seed)
    lengths = random.integers(1, 11, (jobs, machines))
    end, pairs = jobs * machines, list(combinations(range(jobs), 2))
    width = end + 1 + machines * len(pairs)
    rows, limits = [], []

    def add(terms, limit):
        rows.append(np.bincount(list(terms), list(terms.values()), width))
        limits.append(limit)

    for job in range(jobs):
        route = [*(job * machines + random.permutation(machines)), end]
        for step, following in pairwise(route):
            add({step: 1, following: -1}, -lengths.flat[step])
    for order, (machine, pair) in enumerate(product(range(machines), pairs), end + 1):
        a, b = (job * machines + machine for job in pair)
        add({a: 1, b: -1, order: big}, big - lengths.flat[a])
        add({b: 1, a: -1, order: -big}, -lengths.flat[b])
    binary = np.arange(width) > end
    cost, upper = np.arange(width) == end, np.where(binary, 1, INF)
    return program(cost, rows, [-INF] * len(rows), limits, 0, upper, binary)


def lot_sizing(seed, big, products=4, months=12):
    """Making anything costs a set-up. The columns are what is made, the stocks, the set-ups."""
    random, count = np.random.default_rng(seed), products * months
    one, none = np.eye(count), np.zeros((count, count))
    carried = np.kron(np.eye(products), np.eye(months, k=-1)) - one
    rows = np.block([[one, carried, none], [one, none, -big * one]])
    demand = random.integers(0, 90, count)
    cost = [*[0] * count, *random.integers(0, 4, count), *random.integers(50, 300, count)]
    binary = np.arange(3 * count) >= 2 * count
    lower, upper = [*demand, *[-INF] * count], [*demand, *[0] * count]
    return program(cost, rows, lower, upper, 0, np.where(binary, 1, INF), binary)
