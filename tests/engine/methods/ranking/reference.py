"""Ranking functions by quadrature, and frontiers by listing every vertex."""

from itertools import combinations, product

import numpy as np
from scipy.integrate import quad
from scipy.optimize import linprog

VAGUENESS = ("ambiguity", "fuzziness", "variance")
NAMES = ("expected", "value", "centroid", "lower", "upper", "average", *VAGUENESS)


def rank(number, name, level=0.0, optimism=0.5, t=1.0, **_):
    """Straight from the definitions. `number` is four corners or has `cuts`."""
    if not isinstance(number, dict):
        number = {"cuts": [[0, number[0], number[3]], [1, number[1], number[2]]]}
    levels, lows, highs = np.array(number["cuts"], dtype=float).T

    def low(r):
        return np.interp(r, levels, lows)

    def high(r):
        return np.interp(r, levels, highs)

    def integral(function):
        return quad(function, 0, 1, points=[*levels[1:-1], 0.5], epsabs=1e-12, limit=200)[0]

    def moment(power):
        def membership(z):
            return min(np.interp(z, lows, levels, right=1), np.interp(-z, -highs, levels, right=1))

        ends = np.unique([*lows, *highs])
        return quad(lambda z: z**power * membership(z), ends[0], ends[-1], points=ends[1:-1])[0]

    if lows[0] == highs[0]:
        return 0.0 if name in VAGUENESS else lows[0]
    return {
        "expected": lambda: integral(lambda r: low(r) + high(r)) / 2,
        "value": lambda: integral(lambda r: r * (low(r) + high(r))),
        "centroid": lambda: moment(1) / moment(0),
        "lower": lambda: low(level),
        "upper": lambda: high(level),
        "average": lambda: integral(
            lambda r: t * r ** (t - 1) * ((1 - optimism) * low(r) + optimism * high(r))
        ),
        "ambiguity": lambda: integral(lambda r: r * (high(r) - low(r))),
        "fuzziness": lambda: integral(lambda r: np.sign(0.5 - r) * (high(r) - low(r))),
        "variance": lambda: moment(2) / moment(0) - (moment(1) / moment(0)) ** 2,
    }[name]()


class Case:
    """`matrix·x <= rhs` and `x >= 0`, in small whole numbers, so that ties are common."""

    def __init__(self, seed, count, integer=False, bounded=True):
        random = np.random.default_rng(seed)
        size, height = int(random.integers(2, 5 if integer else 6)), int(random.integers(1, 5))
        self.matrix = random.integers(-2 if bounded else -4, 6, (height, size))
        self.rhs = random.integers(0, 25, height)
        if bounded:
            self.matrix = np.vstack([self.matrix, np.ones(size, dtype=int)])
            self.rhs = np.append(self.rhs, 7)
        self.integer = integer
        sense = str(random.choice(["min", "max"]))
        centres = random.integers(-3, 9, (size, 1)) * (1 if sense == "max" else -1)
        numbers = (centres + np.sort(random.integers(-4, 5, (size, 4)))).tolist()
        self.functions = []
        for name in random.choice(NAMES, count).tolist():
            function = {"name": name, "weight": int(random.integers(0, 4))}
            if name in ("lower", "upper"):
                function["level"] = float(random.choice([0, 0.5, 1]))
            if random.random() < 0.2:
                function["sense"] = str(random.choice(["min", "max"]))
            self.functions.append(function)
        self.functions[0]["weight"] += 1
        senses = [
            f.get("sense", "min" if f["name"] in VAGUENESS else sense) for f in self.functions
        ]
        self.signs = np.where(np.array(senses) == "max", 1, -1)
        self.weights = np.array([function["weight"] for function in self.functions])
        costs = [[rank(number, **function) for number in numbers] for function in self.functions]
        self.gains = np.round(costs, 12) * self.signs[:, None]
        names = [f"x{k}" for k in range(size)]
        kind = "integer" if integer else "continuous"
        self.problem = {
            "variables": [{"name": name, "type": kind} for name in names],
            "objectives": [
                {
                    "name": "z",
                    "sense": sense,
                    "coefficients": dict(zip(names, numbers, strict=True)),
                }
            ],
            "constraints": [
                {
                    "name": f"r{index}",
                    "coefficients": dict(zip(names, row, strict=True)),
                    "sense": "<=",
                    "rhs": int(self.rhs[index]),
                }
                for index, row in enumerate(self.matrix.tolist())
            ],
        }

    def gains_of(self, plan):
        return np.array(plan["ranks"]) * self.signs

    def candidates(self):
        """Every vertex, or every whole-number plan."""
        size = self.matrix.shape[1]
        rows, limits = np.vstack([self.matrix, -np.eye(size)]), np.append(self.rhs, np.zeros(size))
        if self.integer:
            plans = np.array(list(product(range(8), repeat=size)))
        else:
            bases = [list(basis) for basis in combinations(range(len(rows)), size)]
            bases = [basis for basis in bases if abs(np.linalg.det(rows[basis])) > 0.5]
            plans = np.array([np.linalg.solve(rows[basis], limits[basis]) for basis in bases])
        return plans[(plans @ rows.T <= limits + 1e-9).all(axis=1)]

    def corners(self):
        """The candidates' gains that no mixture of the others, plus a direction, can match."""
        points = []
        for point in self.candidates() @ self.gains.T:
            if not any((other >= point - 1e-8).all() for other in points):
                points = [other for other in points if (other > point + 1e-8).any()] + [point]
        return [
            point
            for at, point in enumerate(points)
            if not self._is_matched(point, np.delete(points, at, axis=0))
        ]

    def _is_matched(self, point, others):
        if not len(others):
            return False
        size, count = self.matrix.shape[1], len(others)
        rows = np.block([[-others.T, -self.gains], [np.zeros((len(self.rhs), count)), self.matrix]])
        limits = np.append(1e-9 - point, np.zeros(len(self.rhs)))
        is_share = np.arange(count + size) < count
        return linprog(np.zeros(count + size), rows, limits, [is_share * 1.0], [1]).status == 0

    def best(self, weights, floors=None):
        """The highest weighted sum with no gain under `floors`; infinite if it has no limit."""
        rows, limits = self.matrix, self.rhs
        if floors is not None:
            rows, limits = np.vstack([rows, -self.gains]), np.append(limits, 1e-10 - floors)
        cost = np.round(-weights @ self.gains, 10)
        found = linprog(cost, rows, limits, integrality=self.integer, options={"presolve": False})
        assert found.status in (0, 3), found.message
        return np.inf if found.status else -found.fun
