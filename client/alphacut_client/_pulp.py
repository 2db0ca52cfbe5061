"""A PuLP model as a problem's JSON, by calls that PuLP 3.3 and 4 share."""

import math
import sys
from typing import Any

_SENSES = {-1: "<=", 0: "=", 1: ">="}


def is_pulp_model(candidate: object) -> bool:
    """Whoever holds a model has imported PuLP, so nobody else pays for the import."""
    pulp = sys.modules.get("pulp")
    return pulp is not None and isinstance(candidate, pulp.LpProblem)


def problem_from_pulp(model: Any) -> dict[str, Any]:
    import pulp

    if model.has_sos() if hasattr(model, "has_sos") else model.sos1 or model.sos2:
        raise ValueError("The model has special ordered sets, which Alphacut cannot solve.")
    objective = pulp.LpAffineExpression() if model.objective is None else model.objective
    rows = model.constraints()
    objective_name, *row_names = _names(objective, rows)
    return {
        "name": model.name or None,
        "variables": [_variable(one) for one in model.variables() if _is_the_users(one)],
        "objectives": [
            {
                "name": objective_name,
                "sense": "max" if model.sense == pulp.LpMaximize else "min",
                "coefficients": _coefficients(objective),
                "constant": objective.constant,
            }
        ],
        "constraints": [
            {
                "name": name,
                "coefficients": _coefficients(row),
                "sense": _SENSES[row.sense],
                "rhs": 0 - row.constant,
            }
            for name, row in zip(row_names, rows, strict=True)
        ],
    }


def _is_the_users(variable: Any) -> bool:
    """Solving a model with a constant objective leaves PuLP's own variable, fixed at 0, in it."""
    return not (variable.name == "__dummy" and variable.lowBound == variable.upBound == 0)


def _variable(variable: Any) -> dict[str, Any]:
    # No bound is None in PuLP 3, and an infinity in PuLP 4. In both, it is the default.
    lower = None if variable.lowBound == -math.inf else variable.lowBound
    upper = None if variable.upBound == math.inf else variable.upBound
    # Any other category goes out as it is, to be refused and not taken for continuous.
    kind = "binary" if variable.isBinary() else str(variable.cat).lower()
    return {"name": variable.name, "lower": lower, "upper": upper, "type": kind}


def _coefficients(row: Any) -> dict[str, Any]:
    return {variable.name: value for variable, value in row.items() if _is_the_users(variable)}


def _names(objective: Any, rows: list[Any]) -> list[str]:
    """The objective's and the rows', which must differ. Unnamed rows are _C1, _C2… as in PuLP."""
    taken = {row.name for row in rows}

    def unused(name: str) -> str:
        while name in taken:
            name += "_"
        taken.add(name)
        return name

    numbers = iter(range(1, len(rows) + 1))
    first = unused(objective.name or "objective")
    return [first, *(row.name or unused(f"_C{next(numbers)}") for row in rows)]
