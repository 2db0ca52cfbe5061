"""A sheet's Solver model, as a problem's JSON form."""

from collections.abc import Mapping
from functools import cached_property
from math import inf
from typing import Any

import numpy as np

from alphacut.core.status import Notice
from alphacut.core.tolerances import RESIDUE
from alphacut.model.parameters import NO_VARIABLE
from alphacut_schemas.common.limits import Limits
from alphacut_schemas.formats.common.faults import excerpt
from alphacut_schemas.formats.workbooks.addresses import Address
from alphacut_schemas.formats.workbooks.book import Book
from alphacut_schemas.formats.workbooks.flow import Flow
from alphacut_schemas.formats.workbooks.labels import Labels
from alphacut_schemas.formats.workbooks.probing import Prober
from alphacut_schemas.formats.workbooks.saved_values import differences, working_engine
from alphacut_schemas.formats.workbooks.solver_setup import Comparison, read_setup

Item = dict[str, Any]
# By output, and then by decision or `NO_VARIABLE`: each parameter's weight.
Weights = Mapping[int, Mapping[int, Mapping[str, float]]]

_SUFFIXES = {"<=": "max", ">=": "min", "=": "fixed"}


class SheetModel:
    """`changed` are new numbers for input cells."""

    def __init__(
        self, book: Book, sheet: int, limits: Limits, changed: Mapping[Address, float]
    ) -> None:
        self.book, self.sheet = book, sheet
        self.setup = setup = read_setup(book, sheet, limits)
        self.decisions, self.outputs = list(setup.decisions), setup.outputs
        saved = {cell: book.values.get(cell) for cell in self.decisions}
        start = {cell: value if type(value) is float else 0.0 for cell, value in saved.items()}
        self.flow = Flow(book, self.outputs, {**start, **changed}, setup.scratch)
        engine = working_engine(self.flow, {*start, *changed})
        self.notices = [] if changed else differences(self.flow, engine)
        self.prober = Prober(self.flow, self.decisions, engine)
        self._check_numbers()
        self.prober.check()
        self.linear = self.prober.linear(self.outputs)
        self.prober.confirm(self.outputs, self.linear)
        self._rows = {cell: at for at, cell in enumerate(self.outputs)}
        if setup.ignores_integers and setup.types:
            message = "Solver is set to ignore whole numbers, so they are ignored here too."
            self.notices.append(Notice("integers_ignored", message))
        if setup.objective is None:
            message = "Solver has nothing to minimise or maximise, so any plan that holds is best."
            self.notices.append(Notice("no_objective", message))

    @cached_property
    def labels(self) -> Labels:
        return Labels(self.book, self.sheet, self.setup.decisions)

    def _check_numbers(self) -> None:
        prober, flow = self.prober, self.flow
        found = prober.at(prober.random.uniform(1, 2, len(self.decisions)), self.outputs)
        for row in np.flatnonzero(np.isnan(found))[:1].tolist():
            cell = self.outputs[row]
            value, sources = prober.engine.value(cell), flow.precedents([cell])
            alike = (
                one for one in flow.order if one in sources and prober.engine.value(one) == value
            )
            cell, shown = next(alike, cell), excerpt(str(value))
            if cell in flow.formulas:
                raise flow.fault(cell, f"gives {shown}, and the model needs a number there.")
            raise self.book.error(cell, f"The model needs a number here, and finds {shown}.")

    def document(self, weights: Weights, parameters: Mapping[str, float]) -> Item:
        setup, labels = self.setup, self.labels
        names = [
            labels.of(cell, area) or labels.address(cell) for cell, area in setup.decisions.items()
        ]
        names = labels.distinct(names, self.decisions)
        rows = [
            one for one in setup.comparisons if not self._is_bound(one) and self._is_filled(one)
        ]
        cells = [one.left for one in rows]
        row_names = self._row_names(rows, dict(zip(self.decisions, names, strict=True)))
        goal = setup.objective
        title = (goal and (labels.of(goal, goal.area) or labels.address(goal))) or "objective"
        taken = labels.distinct(row_names, cells)
        taken = [f"{name} (limit)" if name == title else name for name in taken]

        def sides(left: Address | None, right: Address | float, sign: float) -> tuple[Item, Any]:
            """The coefficients of `left - right`, and its constant times `sign`."""
            terms = self._difference(left, right, weights)
            number, own = terms.pop(NO_VARIABLE, (0.0, {}))
            end = _entry(sign * number, {name: sign * one for name, one in own.items()}, parameters)
            return {names[at]: _entry(*one, parameters) for at, one in sorted(terms.items())}, end

        costs, constant = sides(goal, 0.0, 1.0)
        objective = {
            "name": title,
            "sense": "max" if setup.maximise else "min",
            "constant": constant,
        }
        objective |= {"coefficients": costs} | ({"cell": self.book.address(goal)} if goal else {})
        constraints = []
        for name, one in zip(taken, rows, strict=True):
            coefficients, rhs = sides(one.left, one.right, -1.0)
            row = {"name": name, "coefficients": coefficients, "sense": one.sense, "rhs": rhs}
            constraints.append(row | {"cell": self.book.address(one.left)})
        return {
            "variables": self._variables(names),
            "objectives": [objective],
            "constraints": constraints,
            "parameters": [{"name": name, "value": value} for name, value in parameters.items()],
        }

    def _is_bound(self, one: Comparison) -> bool:
        """A limit in a cell stays a row, since that cell may be changed or made uncertain."""
        return (
            one.left in self.setup.decisions and isinstance(one.right, float) and one.sense != "="
        )

    def _is_filled(self, one: Comparison) -> bool:
        """A range may run over empty cells, on both sides."""
        known = (self.book.values, self.book.formulas, self.setup.decisions, self.setup.scratch)
        is_number = isinstance(one.right, float) and one.right != 0
        return is_number or any(side in cells for side in (one.left, one.right) for cells in known)

    def _row_names(self, rows: list[Comparison], variables: Mapping[Address, str]) -> list[str]:
        names, senses = [], dict[Address, set[str]]()
        for one in rows:
            senses.setdefault(one.left, set()).add(one.sense)
        for one in rows:
            name = variables.get(one.left) or self.labels.of(one.left, one.left_area)
            name = name or self.labels.address(one.left)
            needs_suffix = one.left in variables or len(senses[one.left]) > 1
            names.append(f"{name} {_SUFFIXES[one.sense]}" if needs_suffix else name)
        return names

    def _difference(
        self, left: Address | None, right: Address | float, weights: Weights
    ) -> dict[int, tuple[float, dict[str, float]]]:
        numbers = {NO_VARIABLE: -right} if isinstance(right, float) else {}
        moving: dict[int, dict[str, float]] = {}
        matrix = self.linear.matrix
        for side, sign in ((left, 1.0), (right, -1.0)):
            if isinstance(side, Address):
                row = self._rows[side]
                entries = slice(matrix.indptr[row], matrix.indptr[row + 1])
                terms = zip(
                    matrix.indices[entries].tolist(), matrix.data[entries].tolist(), strict=True
                )
                for column, number in (*terms, (NO_VARIABLE, float(self.linear.constants[row]))):
                    numbers[column] = numbers.get(column, 0.0) + sign * number
                for column, by_name in weights.get(row, {}).items():
                    own = moving.setdefault(column, {})
                    own |= {name: own.get(name, 0.0) + sign * one for name, one in by_name.items()}
        found = {at: (numbers.get(at, 0.0), moving.get(at, {})) for at in {*numbers, *moving}}
        return {at: one for at, one in found.items() if one[0] or any(one[1].values())}

    def _variables(self, names: list[str]) -> list[Item]:
        setup = self.setup
        lower, upper = dict[Address, float](), dict[Address, float]()
        for one in setup.comparisons:
            if isinstance(one.right, float) and self._is_bound(one):
                bounds, tighter = (lower, max) if one.sense == ">=" else (upper, min)
                bounds[one.left] = tighter(bounds.get(one.left, one.right), one.right)
        floors = self._floors()
        variables = []
        for name, cell in zip(names, self.decisions, strict=True):
            usual = floors.get(cell, 0.0 if setup.non_negative else -inf)
            low, high, kind = lower.get(cell, usual), upper.get(cell, inf), setup.types.get(cell)
            if kind == "binary":
                low, high = max(low, 0.0), min(high, 1.0)
            variables.append(
                {
                    "name": name,
                    "lower": None if low == -inf else low,
                    "upper": None if high == inf else high,
                    "type": kind if kind and not setup.ignores_integers else "continuous",
                    "cell": self.book.address(cell),
                }
            )
        return variables

    def _floors(self) -> dict[Address, float]:
        """For decisions whose lower limit is in a cell. Solver then does not assume one of 0."""
        floors: dict[Address, float] = {}
        for one in self.setup.comparisons:
            is_floor = one.sense != "<=" and one.right not in self.prober.reach
            if is_floor and one.left in self.setup.decisions and not self._is_bound(one):
                right = one.right
                value = (
                    right if isinstance(right, float) else self.linear.constants[self._rows[right]]
                )
                floors[one.left] = max(floors.get(one.left, -inf), 0.0 if value >= 0 else -inf)
        return floors


def _entry(number: float, weights: Mapping[str, float], values: Mapping[str, float]) -> Any:
    """The number, or the sum of parameters that comes to it."""
    if not (weights := {name: weight for name, weight in weights.items() if weight}):
        return float(f"{number:.15g}") + 0.0
    terms = [weight * values[name] for name, weight in weights.items()]
    rest = number - sum(terms)
    is_rounding = abs(rest) <= RESIDUE * sum(map(abs, terms))
    return {"parameters": weights, "constant": 0.0 if is_rounding else rest}
