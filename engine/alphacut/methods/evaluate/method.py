"""How safe a given plan is: by the levels at which its rows hold, and by simulation.

Returns that one plan, with what was measured, and solves nothing. Accepts any problem.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from alphacut.core.arrays import Bools, Floats
from alphacut.core.errors import InvalidInputError, Path
from alphacut.core.status import Status
from alphacut.core.tolerances import FEASIBILITY
from alphacut.core.wording import figure, quoted
from alphacut.methods.evaluate.degrees import allowances, feasibility_degrees, satisfactions
from alphacut.methods.evaluate.messages import assumption, findings
from alphacut.methods.evaluate.region import Region
from alphacut.model.balance import unbalanced_rows
from alphacut.model.names import check_names
from alphacut.model.problem import Problem
from alphacut.rounds.context import Context
from alphacut.rounds.method import Method
from alphacut.rounds.result import MAX_PLAN_VALUES, ObjectiveValue, Plan, Result, objective_values
from alphacut.simulation.exposure import Exposure
from alphacut.simulation.outcomes import Simulation, simulate

DEFAULT_SAMPLES = 10_000


@dataclass(frozen=True)
class RegionOptions:
    values: Mapping[str, float]
    lower: Mapping[str, float]
    upper: Mapping[str, float]


@dataclass(frozen=True)
class Options:
    values: Mapping[str, float]
    samples: int = DEFAULT_SAMPLES
    seed: int = 0
    region: RegionOptions | None = None


@dataclass(frozen=True)
class _SimulatedValue(ObjectiveValue):
    p5: float
    p50: float
    p95: float


def check(problem: Problem, options: Options) -> None:
    values = _vector(problem, options.values, ("options", "values"))
    for matrix in (problem.objectives.coefficients, problem.constraints.coefficients):
        fuzzy = matrix.columns[matrix.entries.is_fuzzy]
        if len(negative := fuzzy[values[fuzzy] < -FEASIBILITY]):
            name = problem.variables.names[negative[0]]
            raise InvalidInputError.at(
                ("options", "values", name),
                f"'{name}' has a fuzzy coefficient, so its value cannot be negative.",
            )
    if options.samples > (most := MAX_PLAN_VALUES // len(problem.objectives)):
        raise InvalidInputError.at(
            ("options", "samples"),
            f"With {len(problem.objectives):,} objectives, ask for at most {most:,} samples.",
        )
    if options.region:
        _region(problem, options.region)


def _vector(
    problem: Problem, given: Mapping[str, float], path: Path, otherwise: Floats | float = 0.0
) -> Floats:
    index = problem.variables.index
    check_names(given, "variable", index, path)
    vector = np.full(len(index), otherwise)
    vector[[index[name] for name in given]] = list(given.values())
    return vector


def _region(problem: Problem, given: RegionOptions) -> Region:
    path = ("options", "region")
    centre = _vector(problem, given.values, (*path, "values"))
    lower = _vector(problem, given.lower, (*path, "lower"), centre)
    upper = _vector(problem, given.upper, (*path, "upper"), centre)
    for end, side, excess in (
        ("lower", "above", lower - centre),
        ("upper", "below", centre - upper),
    ):
        if len(wrong := np.flatnonzero(excess > FEASIBILITY * np.maximum(1.0, np.abs(centre)))):
            name = problem.variables.names[wrong[0]]
            raise InvalidInputError.at(
                (*path, end, name),
                f"The {end} end of '{name}' lies {side} its advised value, "
                f"{figure(centre[wrong[0]])}. Take all three maps from one plan of regions.",
            )
    return Region(centre, np.minimum(lower, centre), np.maximum(upper, centre))


def run(problem: Problem, options: Options, context: Context) -> Result:
    exposure = Exposure(problem)
    values = exposure.settled(_vector(problem, options.values, ()))
    names = problem.constraints.names
    allowed = allowances(problem, values)
    degrees, broken = feasibility_degrees(problem, values, allowed)
    left_out = np.isin(np.arange(len(names)), unbalanced_rows(problem))
    simulation = simulate(exposure, values, options.samples, options.seed, context)
    _warn_of_gaps(problem, options, left_out, simulation, context)
    flaws = _flaws(problem, values, broken)
    for flaw in flaws:
        context.warn("plan_infeasible", flaw)

    failures = [
        {"failure_rate": rate, "typical_miss": miss if rate else None}
        for rate, miss in zip(
            simulation.failure_rates.tolist(), simulation.misses.tolist(), strict=True
        )
    ]
    for at in np.flatnonzero(left_out):
        failures[at]["failure_rate"] = None
    measures = (degrees.tolist(), satisfactions(problem, values, allowed).tolist(), failures)
    fields: dict[str, Any] = {
        "feasibility_degree": float(degrees.min(initial=1.0)),
        "all_hold_rate": simulation.all_hold_rate,
        "hold_rate": None if left_out.any() else simulation.hold_rate,
        "constraints": {
            name: {"feasibility_degree": degree, "satisfaction": met, **failure}
            for name, degree, met, failure in zip(names, *measures, strict=False)
        },
    }
    if problem.balance:
        owners = (len(names) + problem.balance.absorbed_by).tolist()
        fields["bounds"] = {exposure.name(owner): failures[owner] for owner in owners}
    vectors = {"values": values}
    if options.region:
        region = _region(problem, options.region)
        fields["membership"], vectors["nearest"] = region.membership(values), region.nearest(values)
    objectives = {
        name: _SimulatedValue(found.value, found.fuzzy, *percentiles)
        for (name, found), percentiles in zip(
            objective_values(problem, values).items(), simulation.percentiles.tolist(), strict=True
        )
    }
    status = Status.INFEASIBLE if flaws else Status.FEASIBLE
    message = " ".join([*flaws, *findings(exposure, fields, simulation)])
    details: dict[str, Any] = {"samples": simulation.samples, "seed": options.seed}
    details |= {"assumption": assumption(exposure)}
    plan = Plan(status, vectors, objectives, fields)
    return Result(status, message, [plan], None if flaws else 0, details)


def _named(names: tuple[str, ...], chosen: Bools) -> str:
    return quoted([names[at] for at in np.flatnonzero(chosen)])


def _flaws(problem: Problem, values: Floats, broken: Bools) -> list[str]:
    """Why this is no plan at any level."""
    variables = problem.variables
    rounding = FEASIBILITY * np.maximum(1.0, np.abs(values))
    outside = (values < variables.lower - rounding) | (values > variables.upper + rounding)
    fractional = variables.integer & (np.abs(values - np.round(values)) > FEASIBILITY)
    kinds = (
        ("The plan breaks the bounds of {}.", variables.names, outside),
        ("The plan needs whole numbers for {}.", variables.names, fractional),
        ("The plan breaks {} even at level 0.", problem.constraints.names, broken),
    )
    return [text.format(_named(names, chosen)) for text, names, chosen in kinds if chosen.any()]


def _warn_of_gaps(
    problem: Problem, options: Options, left_out: Bools, simulation: Simulation, context: Context
) -> None:
    names, known = problem.variables.names, set(options.values)
    if problem.balance:
        known.update(names[at] for at in problem.balance.absorbed_by)
    if missing := [name for name in names if name not in known]:
        context.warn("values_missing", f"No value was given for {quoted(missing)}, so 0 is used.")
    if left_out.any():
        context.warn(
            "equalities_not_simulated",
            "A fuzzy '=' row would fail in every draw, so the simulation leaves out "
            f"{_named(problem.constraints.names, left_out)}.",
        )
    if simulation.samples < options.samples:
        context.warn(
            "time_limit", f"Time ran out after {simulation.samples:,} of {options.samples:,} draws."
        )


METHOD = Method("evaluate", "How safe is this plan of mine?", 200, check, run)
