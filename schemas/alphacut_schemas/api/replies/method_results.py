"""What each method adds to its plans and to `details`. The methods' pages give the meanings."""

from collections.abc import Callable
from typing import Any

from marshmallow import fields

Shapes = dict[str, Callable[[], fields.Field[Any]]]


def _number() -> fields.Float:
    return fields.Float(allow_none=True)


def _by_name() -> fields.Dict:
    return fields.Dict(values=fields.Float())


def _objects() -> fields.List[Any]:
    return fields.List(fields.Dict())


def _names() -> fields.List[str]:
    return fields.List(fields.String())


def _numbers(*names: str) -> Shapes:
    return dict.fromkeys(names, _number)


_SATISFIED: Shapes = {"satisfaction": _by_name, **_numbers("min_satisfaction", "mean_satisfaction")}
_OVER_A_FLOOR = _SATISFIED | _numbers("floor", "gap")
PLAN_FIELDS: dict[str, Shapes] = {
    "crisp": {"duals": _by_name, "reduced_costs": _by_name},
    "reliable": {
        **_numbers("rate", "lowest_row_rate", "price", "price_share"),
        "falls_short": fields.Boolean,
    },
    "alpha_sweep": {
        **_numbers("alpha", "goal_satisfaction", "decision_degree"),
        "label": fields.String,
        "refined": fields.Boolean,
    },
    "parametric": _numbers("alpha"),
    "tradeoff": {
        **_numbers("alpha", "score"),
        "goals": fields.Dict,
        "satisfaction": _by_name,
        "missed": _names,
    },
    "pareto": {"alpha": _number, "satisfaction": _by_name},
    "max_min": _SATISFIED | {"efficient": lambda: fields.Boolean(allow_none=True)},
    "two_phase": _OVER_A_FLOOR,
    "average": _OVER_A_FLOOR,
    "compromise": _OVER_A_FLOOR,
    "weighted": _SATISFIED,
    "ranking": {
        "ranks": lambda: fields.List(fields.Float()),
        "efficient": lambda: fields.Boolean(allow_none=True),
    },
    "regions": {
        **_numbers("spread", "width", "utility", "gap"),
        **dict.fromkeys(("utilities", "lower", "upper"), _by_name),
        "goals": fields.Dict,
    },
    "evaluate": {
        **_numbers("feasibility_degree", "all_hold_rate", "membership"),
        "constraints": fields.Dict,
        "nearest": _by_name,
    },
}

_FAIREST: Shapes = {"goals": fields.Dict, "max_min": _number}
DETAILS: dict[str, Shapes] = {
    "crisp": {},
    "reliable": {
        **dict.fromkeys(("objective", "scope"), fields.String),
        **_numbers("objective_rate", "max_price"),
        "seed": fields.Integer,
        "weakest_rows": _by_name,
        "drivers": _objects,
        "complete": fields.Boolean,
    },
    "alpha_sweep": {
        **dict.fromkeys(("objective", "reading"), fields.String),
        "goals": fields.Dict,
        "may_tie": fields.Boolean,
    },
    "parametric": _numbers("highest_feasible_alpha"),
    "tradeoff": {"reading": fields.String, "goals_given": _names},
    "pareto": {"complete": fields.Boolean},
    **dict.fromkeys(("max_min", "two_phase", "average", "compromise"), _FAIREST),
    "weighted": {
        **_numbers("big_m", "nu", "nu_max", "gap"),
        "goals": fields.Dict,
        "converged": lambda: fields.Boolean(allow_none=True),
    },
    "ranking": {"functions": _objects, "complete_optimum": lambda: fields.Boolean(allow_none=True)},
    "regions": {"total": fields.String},
    "evaluate": {"samples": fields.Integer, "seed": fields.Integer, "assumption": fields.String},
}
_ANY_DETAILS: Shapes = {
    "crisp": fields.Dict,
    "conflict": fields.Dict,
    "repair": _by_name,
    "runaway": _by_name,
    "whole_numbers": _names,
}


def _described(by_method: dict[str, Shapes]) -> dict[str, Any]:
    """Every field once, optional, with the methods that give it."""
    found = {name: make() for shapes in by_method.values() for name, make in shapes.items()}
    for name, field in found.items():
        methods = ", ".join(f"`{one}`" for one, shapes in by_method.items() if name in shapes)
        field.metadata = {"description": f"From {methods}."}
    return found


def plan_fields() -> dict[str, Any]:
    return _described(PLAN_FIELDS)


def detail_fields() -> dict[str, Any]:
    return _described(DETAILS) | {name: make() for name, make in _ANY_DETAILS.items()}
