"""What happens when an uncertain `=` row does not balance."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from os.path import commonprefix

import numpy as np
from scipy.sparse import csc_array, csr_array, diags_array
from scipy.sparse.csgraph import (
    maximum_bipartite_matching,
    min_weight_full_bipartite_matching,
)
from scipy.sparse.linalg import splu

from alphacut.core.arrays import Bools, Ints
from alphacut.core.errors import InvalidInputError
from alphacut.core.tolerances import SOLVER_PRECISION
from alphacut.core.wording import quoted
from alphacut.model.names import NameFinder
from alphacut.model.numbers import uncertain_rows
from alphacut.model.problem import Balance, Problem, Rule, Sense

_BUFFER_WORDS = re.compile(r"stock|inv|stor|end|clos|carry|left|surplus|slack|level", re.IGNORECASE)
_FIRST_WORD = re.compile(r"[\W_]*[^\W\d_]*")
_FAMILIES_TRIED = 20


def with_balance(problem: Problem, constraints: NameFinder, variables: NameFinder) -> Problem:
    """Applies the `balance` rules among `applied_rules`. A row follows the last that covers it."""
    rules = {at: rule for at, rule in enumerate(problem.applied_rules) if rule.on == "balance"}
    if not rules:
        return problem
    senses, uncertain = problem.constraints.senses.copy(), uncertain_rows(problem)
    follows = np.full(len(senses), -1)
    for position, rule in rules.items():
        follows[_rows_of(problem, position, rule, constraints, uncertain)] = position
    absorbed = np.zeros(len(senses), dtype=np.bool_)
    absorbing = np.zeros(len(problem.variables), dtype=np.bool_)
    for position, rule in rules.items():
        rows = follows == position
        if rule.read_as is not None:
            senses[rows & uncertain] = rule.read_as
        elif rule.absorbed_by is not None and rows.any():
            path = ("uncertainty", position, "absorbed_by")
            columns = variables.find(rule.absorbed_by, path)
            cause = _unfit(problem, np.flatnonzero(rows), columns, absorbing)
            absorbed[rows], absorbing[columns] = True, True
            if cause := cause or _undetermined(problem, absorbed, absorbing):
                raise InvalidInputError.at(path, cause)
    balance = Balance(np.flatnonzero(absorbed), np.flatnonzero(absorbing))
    return replace(
        problem,
        constraints=replace(problem.constraints, senses=senses),
        balance=balance if absorbed.any() else None,
    )


def _rows_of(
    problem: Problem, position: int, rule: Rule, constraints: NameFinder, uncertain: Bools
) -> Ints:
    equal = problem.constraints.senses == Sense.EQUAL
    if rule.rows is None:
        return np.flatnonzero(equal & uncertain)
    path = ("uncertainty", position, "rows")
    rows = constraints.find(rule.rows, path)
    if len(rows) and not equal[rows].any():
        names = _quoted(constraints.names, rows)
        raise InvalidInputError.at(
            path, f"A balance is for '=' rows, and none of these is: {names}."
        )
    return rows[np.flatnonzero(equal[rows])]


def _quoted(names: Sequence[str], chosen: Ints) -> str:
    return quoted([names[at] for at in chosen.tolist()])


def _has_fuzzy_coefficient(problem: Problem) -> Bools:
    matrix = problem.constraints.coefficients
    return np.bincount(matrix.columns[matrix.entries.is_fuzzy], minlength=matrix.width) > 0


def _unfit(problem: Problem, rows: Ints, columns: Ints, taken: Bools) -> str | None:
    names = problem.variables.names
    for wrong, cause in (
        (problem.variables.integer, "must be continuous, and these are whole numbers"),
        (taken, "can do so for one rule only, and an earlier rule has these"),
        (
            _has_fuzzy_coefficient(problem),
            "need exact coefficients in every constraint. Give these a later rule with a spread "
            "of 0, or keep the structure",
        ),
    ):
        if wrong[columns].any():
            culprits = _quoted(names, columns[wrong[columns]])
            return f"The variables that take up a difference {cause}: {culprits}."
    if len(columns) == len(rows):
        return None
    return (
        f"Each row needs one variable to take up its difference. The rule has {len(rows):,} '=' "
        f"row{'s' * (len(rows) != 1)} ({_quoted(problem.constraints.names, rows)}) and "
        f"{len(columns):,} variable{'s' * (len(columns) != 1)} ({_quoted(names, columns)})."
    )


def _block(problem: Problem, rows: Ints, columns: Ints) -> csr_array:
    block = csr_array(problem.constraints.coefficients.expected[rows][:, columns])
    block.eliminate_zeros()
    return block


def _undetermined(problem: Problem, absorbed: Bools, absorbing: Bools) -> str | None:
    rows, columns = np.flatnonzero(absorbed), np.flatnonzero(absorbing)
    block = _block(problem, rows, columns)
    if _is_regular(block):
        return None
    alone = rows[maximum_bipartite_matching(block, perm_type="column") < 0]
    cause = (
        f"no variable is left for {_quoted(problem.constraints.names, alone)}"
        if len(alone)
        else "some of the rows say the same of them"
    )
    names = _quoted(problem.variables.names, columns)
    return f"The rows do not determine {names}: {cause}. Choose one variable from each row."


def _is_regular(block: csr_array) -> bool:
    if (maximum_bipartite_matching(block) < 0).any():
        return False
    block = diags_array(1 / abs(block).max(axis=1).toarray().ravel()) @ block
    block = block @ diags_array(1 / abs(block).max(axis=0).toarray().ravel())
    try:
        pivots = np.abs(splu(csc_array(block)).U.diagonal())
    except RuntimeError:
        return False
    return bool(pivots.min() > SOLVER_PRECISION)


def unbalanced_rows(problem: Problem) -> Ints:
    """The uncertain `=` rows that no rule says how to meet."""
    open_rows = uncertain_rows(problem) & (problem.constraints.senses == Sense.EQUAL)
    if problem.balance:
        open_rows[problem.balance.rows] = False
    return np.flatnonzero(open_rows)


def likely_balance(problem: Problem) -> Rule | None:
    """A rule that would meet the unbalanced rows, with the variables that look most like stock."""
    rows = unbalanced_rows(problem)
    if not len(rows):
        return None
    variables = problem.variables
    free = ~variables.integer & ~_has_fuzzy_coefficient(problem)
    free &= variables.lower < variables.upper
    exact = problem.constraints.senses == Sense.EQUAL
    exact[rows] = False
    if problem.balance:
        free[problem.balance.absorbed_by] = False
    for chosen_rows, columns in _proposals(problem, rows, free, exact):
        if len(chosen_rows) == len(columns) and _is_regular(_block(problem, chosen_rows, columns)):
            return Rule(
                "balance",
                rows=_as_patterns(problem.constraints.names, chosen_rows),
                absorbed_by=_as_patterns(variables.names, columns),
            )
    return None


def _proposals(problem: Problem, rows: Ints, free: Bools, exact: Bools) -> list[tuple[Ints, Ints]]:
    """Families of variables, the likeliest first, and then the best one for each row."""
    names, matrix = problem.variables.names, problem.constraints.coefficients.expected
    inside = _block(problem, rows, np.arange(len(names)))
    columns = np.flatnonzero(free & (abs(inside).sum(axis=0) > 0))
    # Stock is named so, leaves one row for the next, and is tied to no other `=` row.
    carried = ((inside > 0).sum(axis=0) > 0) & ((inside < 0).sum(axis=0) > 0)
    tied = abs(matrix[np.flatnonzero(exact)]).sum(axis=0) > 0
    doubt = 2.0 - carried + 4.0 * tied
    doubt[columns] += [2.0 * (not _BUFFER_WORDS.search(names[at])) for at in columns.tolist()]

    families = defaultdict(list)
    for at in columns.tolist():
        word = _FIRST_WORD.match(names[at])
        families[word and word.group()].append(at)
    likeliest = sorted(map(np.array, families.values()), key=lambda one: doubt[one].mean())
    proposals = []
    for family in likeliest[:_FAMILIES_TRIED]:
        # A month with no demand is exact, and still carries stock to the next.
        linked = exact & (abs(matrix[:, family]).sum(axis=1) > 0)
        proposals += [(np.union1d(rows, np.flatnonzero(linked)), family), (rows, family)]
    costs = csr_array(abs(inside[:, columns]).sign() @ diags_array(doubt[columns]))
    if len(columns) >= len(rows) and (maximum_bipartite_matching(costs, "column") >= 0).all():
        proposals.append((rows, np.sort(columns[min_weight_full_bipartite_matching(costs)[1]])))
    return sorted(proposals, key=lambda one: doubt[one[1]].mean())


def _as_patterns(names: Sequence[str], chosen: Ints) -> tuple[str, ...]:
    listed = tuple(names[at] for at in chosen.tolist())
    start = commonprefix(listed)  # noqa: RUF071 (these are names, not paths)
    plain = len(listed) > 1 and start and not {"*", "?"} & set(start)
    if plain and sum(name.startswith(start) for name in names) == len(listed):
        return (f"{start}*",)
    return listed
