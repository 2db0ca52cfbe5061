"""Chooses among plans with the same expected optimum, whose fuzzy values can differ."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from alphacut.core.status import Status
from alphacut.core.tolerances import CANCELLATION, DUAL_NOISE, FEASIBILITY, LEVEL_NOISE
from alphacut.model.problem import Problem
from alphacut.rounds.context import Context
from alphacut.solving.lexicographic import Lexicographic, optimal_face
from alphacut.solving.program import Program, Solution


def may_tie(program: Program, solution: Solution) -> bool:
    """False if the optimum is surely the only one: every limit that it stands at has a price."""
    if solution.duals is None or solution.reduced_costs is None:
        return True
    prices = np.abs(np.concatenate([solution.reduced_costs, solution.duals]))
    # A corner stands at as many limits as there are variables.
    if np.count_nonzero(prices > DUAL_NOISE * np.abs(program.cost).max()) >= len(program.cost):
        return False
    face, values = optimal_face(program, solution), solution.values
    standing = np.concatenate([values, program.matrix @ values])
    lower = np.concatenate([face.lower, face.row_lower])
    upper = np.concatenate([face.upper, face.row_upper])
    # A free variable outside the basis rests at 0.
    resting = np.where(np.isinf(lower) & np.isinf(upper), 0.0, lower)
    at_limit = np.isclose(standing, [resting, upper], FEASIBILITY, FEASIBILITY).any(axis=0)
    return bool((at_limit & (lower < upper)).any())


class TieBreaker:
    """Tries the optimum with the best worst case, and the one with the best best case.

    A goal that is nearly met favours the first, and one that is nearly out of reach the second.
    """

    def __init__(self, problem: Problem, objective: int, context: Context) -> None:
        columns, costs = problem.objectives.coefficients.row(objective)
        ends = np.stack([costs.expected, costs.corners[:, 0], costs.corners[:, 3]])
        gains = np.zeros((3, len(problem.variables)))
        gains[:, columns] = ends if problem.objectives.maximise[objective] else -ends[[0, 2, 1]]
        self._gains, self._context = gains, context
        # If every cost has the same shape, so has every optimum.
        self.matters = bool(costs.is_fuzzy.any() and np.linalg.matrix_rank(ends) > 1)

    def best(
        self, program: Program, solution: Solution, score: Callable[[Solution], float] | None
    ) -> Solution:
        """Without a `score`, the best worst case wins."""
        if not self.matters or solution.status is not Status.OPTIMAL:
            return solution
        model, first = Lexicographic(program, self._gains), [0]
        if program.has_integers:
            model, first = model.at_least({0: float(self._gains[0] @ solution.values)}), []
        best = solution
        for end in (1, 2) if score else (1,):
            found = model.optimise([*first, end], self._context, solution.values)
            if found.status.has_plan and not self._loses(0, found, solution):
                value = float(program.cost @ found.values) + program.offset
                rival = replace(solution, values=found.values, objective=value)
                wins = score(rival) > score(best) + LEVEL_NOISE if score else False
                if wins or (not score and self._loses(end, best, rival)):
                    best = rival
        return best

    def _loses(self, gain: int, plan: Solution, to: Solution) -> bool:
        gains = self._gains[gain]
        noise = max(CANCELLATION, self._context.precision) * (np.abs(gains) @ np.abs(to.values))
        return bool(gains @ (to.values - plan.values) > noise)
