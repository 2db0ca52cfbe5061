"""Random problems, and their answers by plain dense models that share no code with the engine."""

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp


def random_problem(seed, *, fuzzy=False, integer=False, width=4, height=4, objectives=None):
    """Rows of every sense, around a point that satisfies them at level 0 and maybe no higher."""
    random = np.random.default_rng(seed)
    names = [f"x{index}" for index in range(width)]
    point = random.integers(1, 5, width)

    def spread(value, share):
        return [
            round(value + side * share * random.random() * (abs(value) + 1), 3)
            for side in (-1, 0, 1)
        ]

    rows = []
    for index in range(height):
        sense = random.choice(["<=", ">=", "="], p=[0.55, 0.3, 0.15])
        weights = random.integers(-1, 7, width)
        tolerance = int(random.integers(1, 8)) * bool(random.random() < 0.75)
        side = {"<=": 1, ">=": -1, "=": 0}[sense]
        rhs = float(
            weights @ point + side * random.integers(0, 7) + random.uniform(-1, 1) * tolerance
        )
        vague = fuzzy and sense != "="
        rows.append(
            {
                "name": f"r{index}",
                "coefficients": {
                    name: spread(weight, 0.3) if vague and random.random() < 0.7 else weight
                    for name, weight in zip(names, weights.tolist(), strict=True)
                },
                "sense": str(sense),
                "rhs": spread(round(rhs, 3), 0.1) if random.random() < 0.3 else round(rhs, 3),
                "tolerance": tolerance,
            }
        )
    kind = "integer" if integer else "continuous"
    return {
        "variables": [{"name": name, "upper": 7, "type": kind} for name in names],
        "objectives": [
            {
                "name": f"z{index}",
                "sense": str(random.choice(["min", "max"])),
                "coefficients": dict(
                    zip(names, random.uniform(-4, 8, width).round(2).tolist(), strict=True)
                ),
                "constant": int(random.integers(-100, 20)),
            }
            for index in range(objectives or int(random.integers(1, 4)))
        ],
        "constraints": rows,
    }


def _corners(number):
    return np.array(
        [number[0], number[1], number[-2], number[-1]] if np.ndim(number) else [number] * 4, float
    )


class Reference:
    """Each side is `(name, a, d, c, p)`, for `(a + λd)·x <= c - λp`. A hard side has no name."""

    def __init__(self, problem, goals, rule="stretch"):
        self.problem = problem
        self.variables = [variable["name"] for variable in problem["variables"]]
        self.upper = [variable.get("upper", np.inf) for variable in problem["variables"]]
        self.integer = [variable.get("type") == "integer" for variable in problem["variables"]]
        self.sides, self.gains, zero = [], [], np.zeros(len(self.variables))
        for objective in problem["objectives"]:
            sign = 1 if objective["sense"] == "max" else -1
            self.gains.append(sign * self._row(objective).mean(axis=1))
            if goal := goals.get(objective["name"]):
                least = sign * (goal["worst"] - objective.get("constant", 0))
                span = abs(goal["best"] - goal["worst"])
                self.sides.append((objective["name"], -self.gains[-1], zero, -least, span))
        for row in problem["constraints"]:
            self.sides += self._sides(row, rule, zero)
        self.names = list(dict.fromkeys(side[0] for side in self.sides if side[0]))

    def _row(self, row):
        return np.array([_corners(row["coefficients"].get(name, 0)) for name in self.variables])

    def _sides(self, row, rule, zero):
        a, b, tolerance = self._row(row), _corners(row["rhs"]), row.get("tolerance", 0)
        if row["sense"] == "=":
            up, down = b[3] - b[2] + tolerance, b[1] - b[0] + tolerance
            name, a = row["name"] if up or down else None, a.mean(axis=1)
            return [(name, a, zero, b[2] + up, up), (name, -a, zero, down - b[1], down)]
        if row["sense"] == ">=":
            a, b = -a[:, ::-1], -b[::-1]
        d, p = a[:, 3] - a[:, 1], b[3] - b[1] + tolerance
        name = row["name"] if p or d.any() else None
        return [(name, a[:, 1], d, b[1] + p * (rule == "stretch"), p)]

    def satisfaction(self, points):
        """One row per point and one column per name, with -1 throughout where a row is broken."""
        points = np.atleast_2d(points)
        levels = np.ones((len(points), len(self.names)))
        broken = np.zeros(len(points), bool)
        for name, a, d, c, p in self.sides:
            slack, span = c - points @ a, points @ d + p
            broken |= slack < -1e-5
            if name:
                own = np.where(span > 1e-7, slack / np.maximum(span, 1e-7), 1.0).clip(0, 1)
                column = self.names.index(name)
                levels[:, column] = np.minimum(levels[:, column], own)
        levels[broken] = -1
        return levels

    def best_at(self, level, gains):
        matrix = [a + level * d for _, a, d, _, _ in self.sides]
        limits = [c - level * p for _, _, _, c, p in self.sides]
        rows = LinearConstraint(matrix, ub=limits)
        found = milp(
            -gains, constraints=rows, integrality=self.integer, bounds=Bounds(0, self.upper)
        )
        return -found.fun if found.success else None

    def max_min(self):
        low, high = 0.0, 1.0
        for _ in range(22):
            middle = (low + high) / 2
            holds = self.best_at(middle, 0 * self.gains[0]) is not None
            low, high = (middle, high) if holds else (low, middle)
        return low

    def best_sum(self, floors, weights=None, big_m=0.0):
        """The highest `Mν + Σ α` with `α >= floors`, for crisp coefficients."""
        count, width = len(self.names), len(self.variables)
        matrix = [
            [*a, *(p * (name == other) for other in self.names), 0]
            for name, a, _, _, p in self.sides
        ]
        links = np.hstack(
            [
                np.zeros((count, width)),
                -np.diag(np.ones(count) if weights is None else weights),
                np.ones((count, 1)),
            ]
        )
        found = milp(
            -np.array([0] * width + [1] * count + [big_m]),
            constraints=[
                LinearConstraint(matrix, ub=[side[3] for side in self.sides]),
                LinearConstraint(links, ub=0),
            ],
            integrality=self.integer + [False] * (count + 1),
            bounds=Bounds(
                [0] * width + list(np.maximum(np.zeros(count) + floors - 1e-8, 0)) + [0],
                self.upper + [1] * count + [np.inf],
            ),
            options={"mip_rel_gap": 0},
        )
        return -found.fun

    def grid(self, steps):
        axes = [np.linspace(0, upper, steps) for upper in self.upper]
        return np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, len(axes))

    def point(self, plan):
        return np.array([plan["values"][name] for name in self.variables])
