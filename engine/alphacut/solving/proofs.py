"""Checks the evidence for a solver's claims about a linear program that is minimised."""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array, eye_array, hstack

from alphacut.core.arrays import Floats, mix_of_rows
from alphacut.core.tolerances import ACCUMULATED_ROUNDING, CANCELLATION, FEASIBILITY
from alphacut.solving.program import Program
from alphacut.solving.scaling import largest_by_row

# A variable that would still pay to move is supposed to go at most this many times its own size.
_REACH = 1e3


def _usable(program: Program, multipliers: Floats) -> tuple[Floats, Floats]:
    """The multipliers that press on a finite limit, and those limits."""
    limits = np.where(multipliers > 0, program.row_lower, program.row_upper)
    finite = np.isfinite(limits)
    return multipliers * finite, np.where(finite, limits, 0.0)


def prove_optimal(program: Program, values: Floats, duals: Floats) -> Floats | None:
    """The reduced costs, if the duals show that no plan is better by more than `FEASIBILITY`."""
    duals, limits = _usable(program, duals)
    reduced: Floats = program.cost - mix_of_rows(duals, program.matrix)
    sizes = np.abs(values)
    room = np.where(reduced > 0, values - program.lower, program.upper - values)
    gains = np.abs(reduced) * np.minimum(room, _REACH * np.maximum(sizes, 1.0))
    gap = np.abs(duals) @ np.abs(program.matrix @ values - limits)
    allowed = FEASIBILITY * (np.abs(program.cost) @ sizes) + CANCELLATION
    if gap + gains.sum() > allowed:
        made_from = np.abs(duals) @ abs(program.matrix) + np.abs(program.cost)
        real = (
            np.abs(reduced)
            > CANCELLATION * made_from + ACCUMULATED_ROUNDING * np.abs(program.cost).max()
        )
        if gap + gains[real].sum() > allowed + CANCELLATION * (made_from @ sizes):
            return None
    reduced[
        (room > FEASIBILITY) | (np.abs(reduced) < ACCUMULATED_ROUNDING * np.abs(program.cost))
    ] = 0.0
    return reduced


def without_noise(multipliers: Floats) -> Floats:
    sizes = np.abs(multipliers)
    return np.where(sizes > ACCUMULATED_ROUNDING * sizes.max(initial=0.0), multipliers, 0.0)


def proves_infeasible(
    program: Program, multipliers: Floats, cancelled: float = CANCELLATION
) -> bool:
    """Whether this mix of the rows asks for more than the bounds can give (Farkas' lemma)."""
    multipliers, limits = _usable(program, multipliers)
    mixed = multipliers @ program.matrix
    bounds = np.where(mixed > 0, program.upper, program.lower)
    real = np.abs(mixed) > cancelled * (np.abs(multipliers) @ abs(program.matrix))
    asked, given = multipliers * limits, mixed[real] * bounds[real]
    margin = CANCELLATION * (np.abs(asked).sum() + np.abs(given).sum())
    return bool(np.isfinite(margin) and asked.sum() - given.sum() > margin)


def least_violation(program: Program) -> Program:
    """Always has an optimum. If that is above 0, its duals prove `program` infeasible."""
    height, width = program.matrix.shape
    give = eye_array(height, format="csr")
    return replace(
        program,
        cost=np.concatenate([np.zeros(width), np.ones(2 * height)]),
        matrix=csr_array(hstack([program.matrix, give, -give], format="csr")),
        lower=np.concatenate([program.lower, np.zeros(2 * height)]),
        upper=np.concatenate([program.upper, np.full(2 * height, np.inf)]),
        integer=np.zeros(width + 2 * height, dtype=np.bool_),
        offset=0.0,
    )


def recession_cone(program: Program) -> Program:
    """The program whose plans are the directions in which `program`'s plans can go on for ever."""
    return replace(
        program,
        row_lower=np.where(np.isfinite(program.row_lower), 0.0, -np.inf),
        row_upper=np.where(np.isfinite(program.row_upper), 0.0, np.inf),
        lower=np.where(np.isfinite(program.lower), 0.0, -1.0),
        upper=np.where(np.isfinite(program.upper), 0.0, 1.0),
        integer=np.zeros_like(program.integer),
        offset=0.0,
    )


def proves_endless(cone: Program, direction: Floats) -> bool:
    """Whether a plan of `recession_cone(program)` lowers the cost, and truly keeps to the rows."""
    sizes = np.abs(direction)
    activity = cone.matrix @ direction
    excess = np.maximum(cone.row_lower - activity, activity - cone.row_upper)
    floor = ACCUMULATED_ROUNDING * sizes.max() * np.minimum(largest_by_row(cone.matrix), 1.0)
    holds = (excess <= CANCELLATION * (abs(cone.matrix) @ sizes) + floor).all()
    return bool(holds and cone.cost @ direction < -CANCELLATION * (np.abs(cone.cost) @ sizes))
