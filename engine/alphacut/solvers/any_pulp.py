"""Any other solver that PuLP knows, started afresh for each program."""

import numpy as np
import pulp

from alphacut.program import Program, Solution
from alphacut.result import Status
from alphacut.solvers.backend import Attempt, Doubt
from alphacut.solvers.model import ArrayModel


class PulpBackend:
    attempts = 1

    def __init__(self, pulp_name: str) -> None:
        self._pulp_name = pulp_name

    def solve(self, program: Program, attempt: Attempt) -> Solution | Doubt:
        model = ArrayModel(program)
        variables, constraints = model.spell_out()
        solver = pulp.getSolver(
            self._pulp_name, msg=False, timeLimit=attempt.seconds, gapRel=attempt.mip_gap
        )
        try:
            model.solve(solver)
        except pulp.PulpSolverError:
            return Doubt.TROUBLE
        if model.status in (pulp.LpStatusInfeasible, pulp.LpStatusUnbounded):
            return Doubt.UNBOUNDED_OR_INFEASIBLE
        if model.status != pulp.LpStatusOptimal:
            return Doubt.TROUBLE
        values = np.array([variable.varValue or 0.0 for variable in variables])
        if model.sol_status != pulp.LpSolutionOptimal:
            return Solution(Status.FEASIBLE, values)
        if program.integer.any() or any(row.pi is None for _, row in constraints):
            return Solution(Status.OPTIMAL, values)
        duals = np.zeros(len(program.row_lower))
        for index, row in constraints:
            duals[index] += row.pi
        reduced_costs = program.cost - program.matrix.T @ duals
        return Solution(Status.OPTIMAL, values, duals=duals, reduced_costs=reduced_costs)
