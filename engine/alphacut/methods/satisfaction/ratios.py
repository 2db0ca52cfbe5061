"""The mean satisfaction under fuzzy coefficients: a sum of ratios, which is not concave.

Linear programs climb to a good plan. SCIP then finds a better one, or proves that there is none.
"""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array, hstack, vstack

from alphacut.core.arrays import Floats
from alphacut.core.tolerances import LEVEL_OVERSHOOT, LEVEL_RESOLUTION, MEAN_GAP, SOLVER_NOISE
from alphacut.methods.satisfaction.holding import Rated, better_objectives, raise_each, rated
from alphacut.methods.satisfaction.rows import SoftRows
from alphacut.rounds.context import Context
from alphacut.solving.program import Program

_MOST_CLIMBS = 30
_MOST_RAISES = 10
_STEPS = 0.5 ** np.arange(12)


def improve(
    rows: SoftRows, floors: Floats, values: Floats, context: Context, seconds: float
) -> Rated:
    """A plan at least as good, and not dominated. It aims to take no more than `seconds`."""
    stop = context.deadline.remaining - seconds
    found = rated(rows, values, floors)
    for _ in range(_MOST_CLIMBS):
        if found.mean >= 1 or context.deadline.remaining <= stop:
            break
        before, found = found, _climb(rows, floors, found, context)
        if found.mean - before.mean < SOLVER_NOISE:
            break
    return _finish(rows, floors, found, context, max(0.0, stop - seconds / 2))


def _climb(rows: SoftRows, floors: Floats, known: Rated, context: Context) -> Rated:
    """Go towards the best plan for the satisfactions' tangents, as far as the true mean gains."""
    start = np.pad(known.values, (0, len(floors)))
    answer = context.try_solve(_tangent_program(rows, floors, known), start)
    if not answer.status.has_plan:
        return known
    target, best = answer.values[: rows.width], known
    whole_step_only = (target != known.values)[rows.base.integer].any()
    for step in _STEPS[:1] if whole_step_only else _STEPS:
        values = target if step == 1 else known.values + step * (target - known.values)
        found = rated(rows, values, floors)
        if found.mean > best.mean and rows.allows(values, floors):
            best = found
        elif best is not known:
            break
    return best


def _tangent_program(rows: SoftRows, floors: Floats, known: Rated) -> Program:
    """Levels may also fall here. A tangent is no limit, so the rows at the floors come as well."""
    program = rows.with_own_rises(known.satisfaction, rows.spans(known.values))
    curved = np.flatnonzero(rows.spread.sum(axis=1))
    limits = rows.at(floors)
    extra = hstack([limits.matrix[curved], csr_array((len(curved), len(floors)))], format="csr")
    return replace(
        program,
        matrix=vstack([program.matrix, extra], format="csr"),
        row_lower=np.concatenate([program.row_lower, limits.row_lower[curved]]),
        row_upper=np.concatenate([program.row_upper, limits.row_upper[curved]]),
        lower=np.concatenate([rows.base.lower, np.minimum(floors - known.satisfaction, 0.0)]),
    )


def _finish(rows: SoftRows, floors: Floats, found: Rated, context: Context, leave: float) -> Rated:
    """Raise what can rise at no loss, then break ties by the objectives."""
    for _ in range(_MOST_RAISES):
        if found.mean >= 1:
            break
        raised, rounding_rise = raise_each(rows, found, floors, context, leave=leave)
        if (
            not raised
            or (raised.satisfaction - found.satisfaction).sum() < SOLVER_NOISE + rounding_rise
        ):
            break
        found = raised
    # Below 1, an objective's satisfaction already fixes its value.
    count = rows.objective_count
    if (found.satisfaction[:count] < 1 - SOLVER_NOISE).all():
        return found
    better = better_objectives(rows, found, found.satisfaction, floors, context)
    return better if better.mean > found.mean - LEVEL_RESOLUTION else found.unproven


def search_globally(
    rows: SoftRows, floors: Floats, known: Rated, context: Context, seconds: float, patient: bool
) -> tuple[Rated, float]:
    """The best plan that SCIP leads to within `seconds`, and its bound on the mean."""
    allowed = max(MEAN_GAP, context.mip_gap)
    if known.mean >= 1 - allowed or not context.deadline.remaining:
        return known, 1.0
    # SCIP takes a while to load, and most rounds never need it.
    from alphacut.solving.backends.bilinear import LevelModel, maximise_mean_level

    model = LevelModel(rows.base, rows.spread, rows.room, rows.measure, floors)
    # Half of the gap is kept for what SCIP's own tolerances add to its plan.
    answer = context.deadline.call(
        lambda: maximise_mean_level(
            model, known.values, known.satisfaction, allowed / 2, seconds, patient
        )
    )
    if answer is None:
        return known, 1.0
    if answer.values is not None and answer.levels.mean() > known.mean + SOLVER_NOISE:
        found = _cleaned(rows, floors, answer.values, answer.levels, context)
        if found and found.mean > known.mean:
            better = improve(rows, floors, found.values, context, seconds / 10)
            # At the highest floor, the check's tolerance alone can buy a little more of the mean.
            if _bounds(answer.bound, better) or better.mean > known.mean + allowed:
                known = better
    return known, min(answer.bound, 1.0) if _bounds(answer.bound, known) else 1.0


def _bounds(bound: float, found: Rated) -> bool:
    """A bound under a checked plan shows that SCIP's arithmetic failed, so it proves nothing."""
    return bound >= found.mean - LEVEL_OVERSHOOT


def _cleaned(
    rows: SoftRows, floors: Floats, values: Floats, claimed: Floats, context: Context
) -> Rated | None:
    """SCIP's plan leans on its tolerances. A linear program finds an exact one at its levels."""
    rough = rated(rows, values, floors)
    levels = np.maximum(floors, np.minimum(claimed, rough.satisfaction))
    clean, _ = raise_each(rows, replace(rough, satisfaction=levels), floors, context)
    return clean or (rough if rows.allows(values, floors) else None)
