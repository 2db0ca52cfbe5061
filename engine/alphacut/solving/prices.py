"""What one more unit of each limit is worth, and whether that is a single number."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from alphacut.core.arrays import Bools, Floats, Ints, mix_of_rows, with_entries
from alphacut.core.status import Status
from alphacut.core.tolerances import CANCELLATION, DUAL_NOISE
from alphacut.solving.program import Program, Solution, with_integers_fixed
from alphacut.solving.scaling import largest_by_row, reduce_by_row
from alphacut.solving.session import Session
from alphacut.solving.verify import row_scales, rows_hold

# A test of the prices gets as long as the round has taken, and at least this long.
_LEAST_SECONDS = 1.0


def priced_with_integers_fixed(program: Program, solution: Solution, session: Session) -> Solution:
    """The solution with the duals of the linear program that its integers leave, if it has any."""
    rest = session.try_solve(with_integers_fixed(program, solution.values), solution.values)
    if rest.duals is None or rest.reduced_costs is None or not rows_hold(program, rest.values):
        return solution
    of_integers = program.cost - mix_of_rows(rest.duals, program.matrix)
    reduced_costs = np.where(program.integer, of_integers, rest.reduced_costs)
    return replace(rest, status=solution.status, bound=solution.bound, reduced_costs=reduced_costs)


def degenerate_rows(program: Program, solution: Solution, session: Session) -> Ints | None:
    """None if each dual is its row's rate of change both ways. Else some rows where it is not.

    Only the limits that the plan rests on count for a small change. They are moved by random
    amounts, one way and then the other, and other duals appear exactly if there are others.
    The answer is empty if a change leaves no plan, or cannot be solved.
    """
    assert solution.duals is not None
    if program.has_integers:
        program = with_integers_fixed(program, solution.values)
    resting = _limits_rested_on(program, solution.values)
    on_rows = np.isfinite(resting.row_lower) | np.isfinite(resting.row_upper)
    on_bounds = np.isfinite(resting.lower) | np.isfinite(resting.upper)
    units = largest_by_row(program.matrix)
    if np.count_nonzero(on_rows & (units > 0)) + on_bounds.sum() <= len(program.lower):
        return None
    noise = DUAL_NOISE * (np.abs(solution.duals) * units + np.abs(program.cost).max())
    if len(plain := _plainly_dearer(resting, solution, noise / np.where(units > 0, units, 1.0))):
        return plain
    seconds = max(_LEAST_SECONDS, session.deadline.elapsed)
    for moves in _moves(resting, units):
        lower, upper = resting.row_lower + moves, resting.row_upper + moves
        moved = replace(resting, row_lower=lower, row_upper=upper)
        other = session.try_solve(moved, basis=solution.basis, seconds=seconds)
        if other.status is not Status.OPTIMAL or other.duals is None:
            return np.empty(0, np.intp)
        differs = (np.abs(other.duals - solution.duals) * units > noise) & (moves != 0)
        if differs.any():
            return np.flatnonzero(differs)
    return None


def _limits_rested_on(program: Program, values: Floats) -> Program:
    """The program of the steps from a plan: limits that it rests on become 0, and the others go."""

    def kept(standing: Floats, limits: Floats, sizes: Floats, otherwise: float) -> Floats:
        return np.where(np.abs(standing - limits) <= CANCELLATION * sizes, 0.0, otherwise)

    used, scales = program.matrix @ values, row_scales(program.matrix, values)
    return replace(
        program,
        row_lower=kept(used, program.row_lower, scales, -np.inf),
        row_upper=kept(used, program.row_upper, scales, np.inf),
        lower=kept(values, program.lower, 1 + np.abs(values), -np.inf),
        upper=kept(values, program.upper, 1 + np.abs(values), np.inf),
        offset=0.0,
    )


def _plainly_dearer(resting: Program, solution: Solution, noise: Floats) -> Ints:
    """Rows that cannot follow their limit one way but through a variable with a reduced cost.

    The price leaves that cost out. This needs no solve, and finds most cases in large models.
    """
    assert solution.duals is not None
    matrix, columns = resting.matrix, resting.matrix.indices
    sizes = np.abs(matrix.data)
    reduced = np.abs(resting.cost - mix_of_rows(solution.duals, matrix))
    rounding = DUAL_NOISE * mix_of_rows(np.abs(solution.duals), with_entries(matrix, sizes))
    extra = np.where(reduced > rounding, reduced, 0.0)[columns] / np.where(sizes > 0, sizes, 1.0)
    on_lower, on_upper = np.isfinite(resting.row_lower), np.isfinite(resting.row_upper)
    dearer = np.zeros_like(on_lower)
    for sign, is_pushed in ((1.0, on_lower), (-1.0, on_upper)):
        costs = np.where(_can_follow(resting, sign), extra, np.inf)
        least = reduce_by_row(np.minimum, costs, matrix)
        dearer |= is_pushed & (least > noise) & np.isfinite(least)
    return np.flatnonzero(dearer)


def _moves(resting: Program, units: Floats) -> Iterator[Floats]:
    """Looser inequalities first, which always leave a plan. Then every row, both ways."""
    on_lower, on_upper = np.isfinite(resting.row_lower), np.isfinite(resting.row_upper)
    amounts = np.random.default_rng(0).uniform(1, 2, len(units)) * units
    looser = amounts * (1.0 * on_upper - on_lower)
    equal = amounts * (on_lower & on_upper)
    can_fall, can_rise = ~on_upper | _can_move(resting, -1.0), ~on_lower | _can_move(resting, 1.0)
    for moves in (looser, -looser - equal, looser + equal)[: 3 if equal.any() else 2]:
        if (possible := moves * np.where(moves > 0, can_rise, can_fall)).any():
            yield possible


def _can_move(resting: Program, sign: float) -> Bools:
    """Whether the bounds let each row's total go that way. A closed site's supply cannot fall."""
    free = _can_follow(resting, sign).astype(np.float64)
    return reduce_by_row(np.maximum, free, resting.matrix) > 0


def _can_follow(resting: Program, sign: float) -> Bools:
    """For each entry, whether its variable is free to move the row's total that way."""
    entries, columns = resting.matrix.data, resting.matrix.indices
    reach = np.where(sign * entries > 0, resting.upper[columns], resting.lower[columns])
    is_free: Bools = np.isinf(reach) & (entries != 0)
    return is_free
