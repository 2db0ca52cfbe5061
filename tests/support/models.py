"""Small invented models whose answers or running times are known."""

from benchmarks.models import endless

__all__ = ["capped", "endless"]


def capped(limit, tolerance=2):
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
                "tolerance": tolerance,
            }
        ],
    }
    return {"problem": problem, "method": "crisp"}
