"""Small invented models whose answers or running times are known."""

import random


def capped(limit):
    """A job whose optimum is 3 × `limit`, so that answers cannot be mixed up."""
    problem = {
        "variables": [{"name": "x"}, {"name": "y"}],
        "objectives": [{"name": "z", "sense": "max", "coefficients": {"x": 3, "y": 2}}],
        "constraints": [
            {
                "name": "cap",
                "coefficients": {"x": 1, "y": 1},
                "sense": "<=",
                "rhs": limit,
                "tolerance": 2,
            }
        ],
    }
    return {"problem": problem, "method": "crisp"}


def endless(**settings):
    """A market split problem: a plan is found at once, and proving the best takes days."""
    draw = random.Random(1)
    picks = [f"pick{j}" for j in range(60)]
    misses, rows = [], []
    for i in range(7):
        weights = {name: draw.randrange(100) for name in picks}
        misses += [f"over{i}", f"under{i}"]
        coefficients = weights | {f"over{i}": -1, f"under{i}": 1}
        half = sum(weights.values()) // 2
        rows.append({"name": f"half{i}", "coefficients": coefficients, "sense": "=", "rhs": half})
    problem = {
        "variables": [{"name": name, "type": "binary"} for name in picks]
        + [{"name": name} for name in misses],
        "objectives": [{"name": "miss", "sense": "min", "coefficients": dict.fromkeys(misses, 1)}],
        "constraints": rows,
    }
    return {"problem": problem, "method": "crisp", **settings}
