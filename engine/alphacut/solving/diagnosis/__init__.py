"""Why a program has no plan, and the least change that gives it one."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from alphacut.core.wording import figure, listed, quoted
from alphacut.model.problem import Problem
from alphacut.solving.diagnosis.conflict import find_conflict
from alphacut.solving.diagnosis.repair import find_repair
from alphacut.solving.program import Program
from alphacut.solving.session import Session

INCOMPLETE = "diagnosis_incomplete"


def diagnose(
    problem: Problem, program: Program, row_owners: ArrayLike, session: Session
) -> dict[str, Any]:
    """The `conflict` and `repair` entries of `details`, for an infeasible program.

    The program's first columns are the problem's variables. Row i is constraint `row_owners[i]`,
    possibly negated but in its own units; a row whose owner is -1 is never blamed or changed.
    What could not be proven is warned of, with the code `INCOMPLETE`.
    """
    owners = np.asarray(row_owners, dtype=np.int32)
    names, variables = problem.constraints.names, problem.variables.names
    changes, least = find_repair(problem, program, owners, session)
    conflict = find_conflict(program, owners, len(variables), session)
    advice = "A longer time limit, or numbers closer in size, may settle it."
    if not conflict.minimal:
        session.warn(
            INCOMPLETE,
            "The rows and bounds in the conflict do clash, but it is not proven that each of them "
            f"is needed. {advice}",
        )
    if not least:
        found = "The repair works, but may not be the least." if changes else "No repair was found."
        session.warn(INCOMPLETE, f"{found} {advice}")
    return {
        "conflict": {
            "constraints": [names[index] for index in conflict.constraints],
            "bounds": [variables[index] for index in conflict.bounds],
        },
        "repair": {names[index]: change for index, change in changes.items()},
    }


def describe(details: Mapping[str, Any]) -> str:
    """What `diagnose` found, for a prompt."""
    conflict = details.get("conflict", {})
    rows, bounds = conflict.get("constraints"), conflict.get("bounds")
    sentences = []
    if rows:
        subject = f"The row{'s' * (len(rows) > 1)} {quoted(rows)}"
        together = " together" * (len(rows) > 1)
        within = f" within the bounds of {quoted(bounds)}" if bounds else ""
        sentences.append(f"{subject} cannot hold{together}{within}.")
    elif bounds:
        sentences.append(f"The bounds of {quoted(bounds)} allow no plan, whatever the rows say.")
    if repair := details.get("repair"):
        changes = [f"'{name}' by {'+' * (by > 0)}{figure(by)}" for name, by in repair.items()]
        sentences.append(f"To get a plan, change the right-hand side of {listed(changes)}.")
    return " ".join(sentences)
