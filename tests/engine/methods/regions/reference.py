"""Random sharing problems, and `regions` again in the paper's own terms, solved by SciPy."""

from itertools import combinations, permutations

import numpy as np
import pytest
from scipy.optimize import linprog

GAMMA = -2 * np.log(3)


def four(number):
    given = np.atleast_1d(number).astype(float)
    return given[{1: [0, 0, 0, 0], 2: [0, 0, 1, 1], 3: [0, 1, 1, 2], 4: [0, 1, 2, 3]}[len(given)]]


def random_problem(seed):
    """Some rows are `>=` or `=`, some coefficients absent, and some variables are not shares."""
    random = np.random.default_rng(seed)
    count, others = 2 + seed % 7, int(random.integers(0, 3))
    names = [f"x{k}" for k in range(count + others)]
    inside = np.append(random.dirichlet(np.full(count, 4.0)) * 100, random.uniform(0, 20, others))
    variables = [{"name": name} for name in names]
    for k, variable in enumerate(variables):
        if random.random() < 0.25:
            variable["lower"] = inside[k] * random.uniform(0, 0.8)
        if k >= count or random.random() < 0.3:
            variable["upper"] = inside[k] + random.uniform(5, 60)

    def coefficients():
        present = [name for name in names if random.random() < 0.75] or names[:1]
        return {
            name: (random.integers(-5, 9) + np.sort(random.integers(0, 4, 4))).tolist()
            for name in present
        }

    constraints = []
    for index in range(random.integers(0, 4)):
        row, sign = coefficients(), random.choice([1, -1])
        worst = sum(row[name][3 if sign > 0 else 0] * inside[names.index(name)] for name in row)
        limit = worst + sign * random.uniform(10, 250)
        rhs = np.sort(limit + sign * np.array([0, 5, 10, 20])).tolist()
        sense = "<=" if sign > 0 else ">="
        constraints.append({"name": f"r{index}", "coefficients": row, "sense": sense, "rhs": rhs})
    if others and random.random() < 0.3:
        row = {"x0": 2, names[-1]: -1}
        rhs = float(2 * inside[0] - inside[-1])
        constraints.append({"name": "link", "coefficients": row, "sense": "=", "rhs": rhs})
    shares = dict.fromkeys(names[:count], 1)
    constraints.append({"name": "total", "coefficients": shares, "sense": "=", "rhs": 100})
    objectives = [
        {
            "name": f"f{index}",
            "sense": str(random.choice(["min", "max"])),
            "coefficients": coefficients(),
            "constant": int(random.integers(-50, 50)),
        }
        for index in range(random.integers(1, 5))
    ]
    order = random.permutation(len(names))
    variables = [variables[k] for k in order]
    return {"variables": variables, "objectives": objectives, "constraints": constraints}


def utility(t, gamma=GAMMA):
    return (gamma * t if t < 0 else np.expm1(gamma * min(t, 1))) / np.expm1(gamma)


class Paper:
    """Columns x, d and s. Every corner of the region, and every pair of shares, gets its row."""

    def __init__(self, problem, two_sided):
        self.problem, self.two_sided = problem, two_sided
        self.names = [variable["name"] for variable in problem["variables"]]
        self.floors = np.array([variable.get("lower", 0) for variable in problem["variables"]])
        self.caps = np.array([variable.get("upper", 1e6) for variable in problem["variables"]])
        self.is_share = self.corners(problem["constraints"][-1])[0]
        self.shares = np.flatnonzero(self.is_share)
        self.total = problem["constraints"][-1]["rhs"]
        self.x, self.d, self.s = np.split(np.eye(3 * len(self.names)), 3)

    def corners(self, row):
        return np.array([four(row["coefficients"].get(name, 0)) for name in self.names]).T

    def vector(self, plan, kind):
        return np.array([plan[kind][name] for name in self.names])

    def sides(self):
        for row in self.problem["constraints"][:-1]:
            if row["sense"] != ">=":
                yield self.corners(row)[3], four(row["rhs"])[0]
            if row["sense"] != "<=":
                yield -self.corners(row)[0], -four(row["rhs"])[3]

    def highest_in(self, plan, cost):
        """Over every point between the plan's `lower` and `upper` that adds up to the total."""
        ends = np.column_stack([self.vector(plan, "lower"), self.vector(plan, "upper")])
        return -linprog(-cost, A_eq=[self.is_share], b_eq=[self.total], bounds=ends).fun

    def vertex(self, first, second):
        """V_first, or T_rl with r = first and l = second, as a linear map of the columns."""
        point, slack = self.x - self.d, self.d.sum(axis=0)
        taken = self.d[first] + self.s[first] if self.two_sided else slack
        point[first] += taken
        point[second] += slack - taken
        return point

    def form(self, objective):
        """(12), without its constant."""
        c1, c2, c3, c4 = self.corners(objective)
        lowest = c1 @ self.vertex(*self.shares[np.argsort(c1[self.shares])[:2]])
        highest = c4 @ self.vertex(*self.shares[np.argsort(-c4[self.shares])[:2]])
        return (lowest + (c2 + c3) @ self.x + highest) / 4

    def rows(self, spread, inner):
        x, d, s = self.x, self.d, self.s
        slack, rows = d.sum(axis=0), []
        for pair in permutations(self.shares, 2):
            rows += [(cost @ self.vertex(*pair), limit) for cost, limit in self.sides()]
        for k, name in enumerate(self.names):
            top = x[k] + (s[k] if self.two_sided else (slack - d[k]) * self.is_share[k])
            rows += [(d[k] - x[k], -self.floors[k]), (top, self.caps[k]), (-d[k], 0), (-s[k], 0)]
            if not self.is_share[k]:
                rows.append((d[k] + s[k], 0))
                continue
            rows.append((spread * x[k] - d[k], 0))
            if inner:
                rows += [(x[k] - d[k], inner["lower"][name]), (-top, -inner["upper"][name])]
            if self.two_sided:
                rows += [(d[k] + s[k] - slack, 0), (d[k] + s[k] - s.sum(axis=0), 0)]
        if self.two_sided:
            pairs = combinations(self.shares, 2)
            rows += [(slack - d[r] - s[r] - d[q] - s[q], 0) for r, q in pairs]
        return [*rows, (self.is_share @ x, self.total), (-self.is_share @ x, -self.total)]

    @staticmethod
    def maximum(cost, rows):
        """None if the rows have no plan."""
        matrix = [np.pad(row, (0, len(cost) - len(row))) for row, _ in rows]
        found = linprog(-cost, matrix, [limit for _, limit in rows], bounds=(None, None))
        assert found.status in (0, 2), found.message
        return found.x

    def check_safe(self, plan):
        values, lower, upper = (self.vector(plan, kind) for kind in ("values", "lower", "upper"))
        assert (np.diff([self.floors, lower, values, upper, self.caps], axis=0) >= 0).all()
        assert self.is_share @ values == pytest.approx(self.total)
        assert ((values - lower) >= plan["spread"] * values * self.is_share - 1e-6).all()
        for cost, limit in self.sides():
            assert self.highest_in(plan, cost) <= limit + 1e-6
        for objective in self.problem["objectives"]:
            c1, c2, c3, c4 = self.corners(objective)
            want = [
                -self.highest_in(plan, -c1),
                c2 @ values,
                c3 @ values,
                self.highest_in(plan, c4),
            ]
            want = np.array(want) + objective.get("constant", 0)
            got = plan["objectives"][objective["name"]]
            assert got["fuzzy"] == pytest.approx(want, abs=1e-6)
            assert got["value"] == pytest.approx(want.mean(), abs=1e-6)

    def check_default_goals(self, plan, rows):
        """They are the ends of the pay-off table, whose ties are broken in listed order."""
        objectives = self.problem["objectives"]
        signs = np.array([1 if objective["sense"] == "max" else -1 for objective in objectives])
        gains, table = signs[:, None] * [self.form(objective) for objective in objectives], []
        for first in gains:
            held = []
            for gain in (first, *gains):
                point = self.maximum(gain, rows + held)
                held.append((-gain, 1e-9 - gain @ point))
            table.append(gains @ point)
        for objective, sign, column in zip(objectives, signs, np.transpose(table), strict=True):
            ends = sign * np.array([column.max(), column.min()]) + objective["constant"]
            goal = plan["goals"][objective["name"]]
            assert [goal["best"], goal["worst"]] == pytest.approx(ends, abs=1e-3)

    def check_best(self, plan, rows, options):
        """No region has more utility, dominates the plan, or is as good and wider."""
        objectives, size = self.problem["objectives"], self.x.shape[1]
        units = np.eye(size + len(objectives))[size:]
        tangents, held, gains, total = [], [], [], 0.0
        for unit, objective in zip(units, objectives, strict=True):
            name, sign = objective["name"], 1 if objective["sense"] == "max" else -1
            form, constant = self.form(objective), objective.get("constant", 0)
            best, worst = plan["goals"][name]["best"], plan["goals"][name]["worst"]
            value = plan["objectives"][name]["value"]
            held.append((-sign * form, -sign * (value - constant) + 1e-9))
            gains.append(sign * form)
            if name not in options.get("goals", {}):
                ideal = form @ self.maximum(sign * form, rows) + constant
                assert best == pytest.approx(ideal, abs=1e-4)
            tangents.append((unit, 1.0))
            if best == worst:
                tangents.append((-sign * form, -sign * (best - constant) + 1e-9))
                t = 1.0
            else:
                t, gamma = min((value - worst) / (best - worst), 1), options.get("curvature", GAMMA)
                slope = gamma * np.exp(gamma * max(t, 0)) / np.expm1(gamma)
                row = unit - np.pad(form, (0, len(units))) * slope / (best - worst)
                limit = utility(t, gamma) + slope * ((constant - worst) / (best - worst) - t)
                tangents.append((row, limit))
            reached = utility(t, options.get("curvature", GAMMA))
            assert plan["utilities"][name] == pytest.approx(reached, abs=1e-8)
            total += options.get("weights", {}).get(name, 1) * reached
        weights = np.array([options.get("weights", {}).get(one["name"], 1) for one in objectives])
        # The utility is concave, so its tangents at the plan bound it from above.
        bound = weights @ units @ self.maximum(weights @ units, rows + tangents)
        assert plan["utility"] == pytest.approx(total, abs=1e-8)
        assert bound == pytest.approx(total, abs=1e-6)
        better = sum(gains) @ self.maximum(sum(gains), rows + held)
        assert better == pytest.approx(-sum(limit for _, limit in held), abs=1e-4)
        width = (self.d + self.s * self.two_sided).sum(axis=0)
        assert plan["width"] == pytest.approx(width @ self.maximum(width, rows + held), abs=1e-3)
