"""Why a program has no plan or no best one, and the least change that gives it a plan."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from alphacut.core.wording import figure, listed, quoted, unbounded_advice
from alphacut.model.problem import Problem
from alphacut.solving.diagnosis.conflict import Conflict, find_conflict
from alphacut.solving.diagnosis.repair import find_repair
from alphacut.solving.diagnosis.runaway import find_runaway
from alphacut.solving.diagnosis.trial import SHARE_OF_TIME, try_solving
from alphacut.solving.program import Program, without_integers
from alphacut.solving.session import Session

INCOMPLETE = "diagnosis_incomplete"
# The entries that a diagnosis can add to `details`.
ENTRIES = ("conflict", "repair", "whole_numbers", "runaway")


def diagnose(
    problem: Problem, program: Program, row_owners: ArrayLike, session: Session
) -> dict[str, Any]:
    """The `conflict` and `repair` entries of `details`, for an infeasible program.

    If fractions would give it a plan, `whole_numbers` names the integers in the conflict.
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
    whole = [variables[at] for at in _integers_to_blame(problem, program, conflict, session)]
    return {
        "conflict": {
            "constraints": [names[index] for index in conflict.constraints],
            "bounds": [variables[index] for index in conflict.bounds],
        },
        "repair": {names[index]: change for index, change in changes.items()},
    } | ({"whole_numbers": whole} if whole else {})


def _integers_to_blame(
    problem: Problem, program: Program, conflict: Conflict, session: Session
) -> list[int]:
    if not program.has_integers:
        return []
    relaxed = replace(without_integers(program), cost=np.zeros_like(program.cost))
    if not try_solving(relaxed, session, SHARE_OF_TIME).status.has_plan:
        return []
    matrix = problem.constraints.coefficients
    used = np.union1d(matrix.columns[np.isin(matrix.rows, conflict.constraints)], conflict.bounds)
    return [at for at in used.astype(int).tolist() if program.integer[at]]


def diagnose_unbounded(problem: Problem, program: Program, session: Session) -> dict[str, Any]:
    """The `runaway` entry of `details`: each variable's step in a direction that has no end.

    The program's first columns are the problem's variables.
    """
    names, steps = problem.variables.names, find_runaway(program, session)
    runaway = {names[at]: step for at, step in steps.items() if at < len(names)}
    return {"runaway": runaway} if runaway else {}


def describe_unbounded(objective: str, details: Mapping[str, Any]) -> str:
    """What `diagnose_unbounded` found, for a prompt."""
    return f"{unbounded_advice(objective)} {describe(details)}".strip()


def describe(details: Mapping[str, Any]) -> str:
    """What a diagnosis found, for a prompt."""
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
    if whole := details.get("whole_numbers"):
        sentences.append(
            f"Only whole numbers cause this: {quoted(whole)} must be whole, and with fractions "
            "there would be a plan."
        )
    if runaway := details.get("runaway"):
        rising = [name for name, step in runaway.items() if step > 0]
        falling = [name for name, step in runaway.items() if step < 0]
        ways = [
            f"{quoted(names)} from {way}"
            for names, way in ((rising, "rising"), (falling, "falling"))
            if names
        ]
        sentences.append(f"Nothing stops {listed(ways)}{' together' * (len(runaway) > 1)}.")
    if repair := details.get("repair"):
        changes = [f"'{name}' by {'+' * (by > 0)}{figure(by)}" for name, by in repair.items()]
        sentences.append(f"To get a plan, change the right-hand side of {listed(changes)}.")
    return " ".join(sentences)
