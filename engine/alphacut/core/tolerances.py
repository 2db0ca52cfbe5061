"""The engine's numerical policy: each kind of tolerance, once, with its reason.

A tolerance is a share of the size of the numbers that it judges, unless it says otherwise. Levels
and satisfactions run from 0 to 1, so theirs are absolute.
"""

# Whether a plan holds.

# How far a reported plan may miss a row. Ten times the solvers' own, so honest answers pass.
FEASIBILITY = 1e-6
# For a plan that no solver vouches for: one that is deduced, or that overrules "infeasible".
STRICT_FEASIBILITY = 1e-10
# A miss this large cannot come from any of the tolerances here.
CLEAR_DIFFERENCE = 1e-3
# A computed number within this distance of a whole one is that number.
INTEGRALITY = 1e-9

# Whether two numbers differ, by where they come from.

# A few floating-point operations: some fifty times the last bit.
ROUNDING = 1e-14
# A long sum or a factorisation, in which those errors add up.
ACCUMULATED_ROUNDING = 1e-12
# What is left when the results of two such sums should cancel.
RESIDUE = 1e-11
# A corner that a solver hands over in full precision.
SOLVER_PRECISION = 1e-10
# A sum of a solver's values: what is left when its terms cancel.
CANCELLATION = 1e-9
# Two separate solves. Solvers forgive a row this much, and some give only eight digits.
SOLVER_NOISE = 1e-7
# A dual value, which solvers hold less tightly than the plan.
DUAL_NOISE = 1e-6
# Absolute: too small to divide by without overflow.
TINY = 1e-290

# Whether two levels or satisfactions differ.

# Closer levels are the same level, reached by different arithmetic.
LEVEL_NOISE = 1e-9
# Solvers cannot tell closer levels apart, so a search for a level ends here.
LEVEL_RESOLUTION = 1e-6
# The most that a solver's tolerances add to a level, as they do in an integer search.
LEVEL_OVERSHOOT = 1e-5

# When a plan is called optimal.

# The default of a job's `mip_gap`.
MIP_GAP = 1e-6
# Absolute, for an optimum near 0, where a share means nothing.
ABSOLUTE_GAP = 1e-9
# For a plan whose rate is simulated. The draws' own noise moves its value by more than this.
SAFE_PLAN_GAP = 1e-4
# Absolute, on a mean of ratios. A global search closes its last digits very slowly.
MEAN_GAP = 1e-4
# Absolute, on a concave utility, which linear programs bound to their own precision.
UTILITY_GAP = 1e-9
# Shares by which tied weights are tilted, in turn, to single out one corner of a face.
TILTS = (1e-4, 1e-6, 1e-8)

# What solvers are told.

# A strict attempt's tolerances on rows and integers, and on duals: the least that all accept.
STRICT_PRIMAL = 1e-9
STRICT_DUAL = 1e-10
# Solvers drop smaller coefficients. This is the least that HiGHS allows.
SMALLEST_COEFFICIENT = 1e-12

# The one retry ladder. An optimum is known only up to rounding, so a program that holds it exactly
# can have no plan. The held value then gives way by these in turn: not at all, by a solver's
# precision, by just under what solvers forgive, by what the check forgives, and by an overshoot.
_SLACKS = (0.0, SOLVER_PRECISION, 0.3 * SOLVER_NOISE, FEASIBILITY, LEVEL_OVERSHOOT)


def slacks(most: float = FEASIBILITY) -> tuple[float, ...]:
    """The ladder's steps from 0 up to `most`, which is what the caller can afford to lose."""
    return tuple(slack for slack in _SLACKS if slack <= most)
