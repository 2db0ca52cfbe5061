"""Reads MPS, free or fixed."""

import re
from collections.abc import Iterator
from math import inf

import numpy as np

from alphacut.core.errors import InvalidInputError
from alphacut.core.status import Notice
from alphacut.model.problem import Problem
from alphacut_schemas.common.assembly import check_size
from alphacut_schemas.common.limits import MAX_NAME_LENGTH, Limits
from alphacut_schemas.formats.common.crisp_model import OBJECTIVE, CrispModel
from alphacut_schemas.formats.common.faults import excerpt, file_error, not_linear
from alphacut_schemas.formats.mps.bounds import Bounds
from alphacut_schemas.formats.mps.records import (
    Records,
    check_entry_count,
    check_row_count,
    number_in,
    refuse_unsupported_sections,
)

_MAXIMISE = {"MAX": True, "MAXIMIZE": True, "MAXIMISE": True}
_MAXIMISE |= {"MIN": False, "MINIMIZE": False, "MINIMISE": False}
_PULP_MAXIMISE = re.compile(r"\s*\*SENSE:Maximize")
_GLPK_HEADER = re.compile(r"\* Problem:.*\n\* Class: +(?:LP|MIP)\n")


def read_mps(text: str, limits: Limits) -> tuple[Problem, list[Notice]]:
    """The free layout covers most fixed files. The rest have blank names, or spaces in them."""
    check_row_count(text, limits)
    failures = []
    for fixed in (False, True):
        try:
            model = _Reader(text, limits, fixed).read()
        except InvalidInputError as error:
            failures.append(error.faults)
        else:
            return model.finish()
    refuse_unsupported_sections(text)
    raise InvalidInputError(max(failures, key=lambda faults: faults[0].line or 0))


def _rank(fields: list[str]) -> tuple[float, float] | None:
    """The priority and weight of one of several objectives. Two tolerances may follow them."""
    try:
        priority, weight, *_ = map(float, fields)
    except ValueError:
        return None
    return priority, weight


class _Reader:
    def __init__(self, text: str, limits: Limits, fixed: bool) -> None:
        self._text, self._fixed = text, fixed
        self._records = Records(text, fixed)
        self._model = CrispModel(limits)
        self._bounds = Bounds(self._model)
        self._maximise: bool | None = None
        self._objective_name: str | None = None
        self._kinds = ["N"]
        self._values: dict[str, dict[int, float]] = {"RHS": {}, "RANGES": {}}
        self._first_sets: dict[str, str] = {}
        self._last_sets: dict[str, str] = {}

    def read(self) -> CrispModel:
        records = self._records
        for line, fields in records:
            raise file_error(f"MPS starts with NAME or ROWS, not with {excerpt(fields[0])}.", line)
        while records.header and records.header[0] != "ENDATA":
            self._read_section(*records.header)
        if not records.header:
            raise file_error("The file ends before ENDATA, so it may be cut off.", records.line)
        self._check_end()
        self._set_objective()
        self._set_row_limits()
        self._bounds.apply()
        self._warn_of_repeats()
        return self._model

    def _read_section(self, section: str, value: str) -> None:
        if section in ("ROWS", "LAZYCONS"):
            self._read_rows()
        elif section == "COLUMNS":
            self._read_columns()
        elif section in self._values:
            self._read_row_values(section)
        elif section == "BOUNDS":
            self._read_bounds()
        else:
            self._read_setting(section, value)

    def _read_setting(self, section: str, value: str) -> None:
        line = self._records.line
        for line, fields in self._records:
            if value:
                raise file_error(f"A section such as ROWS is due, not {excerpt(fields[0])}.", line)
            value = " ".join(fields)
        if section == "NAME":
            self._model.name = re.split(r"\s\s", value[:MAX_NAME_LENGTH])[0] or None
        elif section == "OBJNAME":
            self._objective_name = value
        elif value.upper() in _MAXIMISE:
            self._maximise = _MAXIMISE[value.upper()]
        else:
            raise file_error(f"OBJSENSE must be MIN or MAX, not {excerpt(value)}.", line)

    def _read_rows(self) -> None:
        model = self._model
        for line, fields in self._records:
            kind = fields[0].upper()
            if kind[0] == "*":
                continue
            surplus = len(fields) > 2 and fields[2][0] not in "$*"
            rank = _rank(fields[2:]) if surplus and kind == "N" else None
            is_known = kind in ("N", "L", "G", "E")
            if not is_known or len(fields) < 2 or (surplus and not rank) or not fields[1]:
                raise file_error("A line of ROWS must hold N, L, G or E, and then a name.", line)
            name = fields[1]
            if kind == "N" and not model.row_names[0] and self._objective_name in (None, name):
                model.name_row(OBJECTIVE, name, line)
            else:
                model.add_row(name, line)
                self._kinds.append(kind)
            if rank:
                model.rank_objective(model.rows[name], *rank)

    def _read_columns(self) -> None:
        model = self._model
        if not self._fixed and not model.columns:
            check_entry_count(self._text, model.limits)
        rows, columns, values = model.rows, model.columns, model.entry_values
        add_row, add_column = model.entry_rows.append, model.entry_columns.append
        add_value, add_line = values.append, model.entry_lines.append
        current, column, integer, most = "", -1, False, model.limits.nonzeros
        for line, fields in self._records:
            # Nearly every line is plain, and takes this short way.
            try:
                if len(fields) == 3:
                    name, first, number = fields
                    other = None
                else:
                    name, first, number, second, other_number = fields
                    other = rows[second], float(other_number)
                    if "_" in other_number:
                        raise ValueError
                row, value = rows[first], float(number)
                if "_" in number:
                    raise ValueError
            except (KeyError, ValueError):
                if len(fields) > 2 and fields[-2].upper() in ("'MARKER'", '"MARKER"', "MARKER"):
                    integer = self._marks_integers(fields[-1], line)
                    continue
                if (name := fields[0]) == "*":
                    continue
                (row, value), *more = self._pairs(self._without_comment(fields, 1)[1:], line)
                other = more[0] if more else None
            if (name and name != current) or not current:
                current, column = name, self._column(name, line, integer)
            add_row(row)
            add_column(column)
            add_value(value)
            add_line(line)
            if other:
                add_row(other[0])
                add_column(column)
                add_value(other[1])
                add_line(line)
            if len(values) > most:
                check_size(model.limits, nonzeros=len(values), variables=len(columns))

    def _column(self, name: str, line: int, integer: bool) -> int:
        if not name:
            raise file_error("The first line of COLUMNS must name its column.", line)
        column = self._model.columns.get(name)
        if column is None:
            return self._model.add_column(name, line, integer)
        self._model.integer[column] |= integer
        return column

    def _marks_integers(self, field: str, line: int) -> bool:
        marker = field.strip("'\"").upper()
        if marker.startswith("SOS"):
            raise not_linear("special ordered sets (an SOS marker)", line)
        if marker not in ("INTORG", "INTEND"):
            raise file_error(f"A marker must be 'INTORG' or 'INTEND', not {excerpt(marker)}.", line)
        return marker == "INTORG"

    def _without_comment(self, fields: list[str], start: int) -> list[str]:
        for at in range(start + 1, len(fields)):
            if fields[at][0] in "$*" and fields[at] not in self._model.rows:
                return fields[:at]
        return fields

    def _pairs(self, fields: list[str], line: int) -> Iterator[tuple[int, float]]:
        if len(fields) not in (2, 4):
            raise file_error(
                "The line must hold a name, and then one or two pairs of a row and a number.", line
            )
        for name, value in zip(fields[::2], fields[1::2], strict=True):
            if name not in self._model.rows:
                raise file_error(f"The row {excerpt(name)} is not declared under ROWS.", line)
            yield self._model.rows[name], number_in(value, line)

    def _in_first_set(self, section: str, name: str, line: int) -> bool:
        """A file may hold several sets of right-hand sides, ranges or bounds. The first counts."""
        name = self._last_sets[section] = name or self._last_sets.get(section, "")
        if self._first_sets.setdefault(section, name) == name:
            return True
        message = "only the first set of RHS, RANGES and BOUNDS is read. These were left out: {}."
        self._model.warn("extra_sets_dropped", message, name, line)
        return False

    def _read_row_values(self, section: str) -> None:
        known = self._values[section]
        for line, record in self._records:
            if record[0] == "*":
                continue
            fields = self._without_comment(record, 1)
            named = len(fields) % 2
            pairs = list(self._pairs(fields[named:], line))
            if not self._in_first_set(section, fields[0] if named else "", line):
                continue
            for row, value in pairs:
                name = excerpt(self._model.row_names[row] or "") if row in known else ""
                if known.setdefault(row, value) != value:
                    raise file_error(f"The row {name} has a second value under {section}.", line)
                if section == "RANGES" and self._kinds[row] == "N":
                    raise file_error("A row of type N cannot have a range.", line)
                self._model.row_lines[row] = line

    def _read_bounds(self) -> None:
        model = self._model
        for line, record in self._records:
            kind = record[0].upper()
            if kind[0] == "*":
                continue
            set_name, name, value = self._bounds.fields(kind, record, line)
            if name not in model.columns:
                raise file_error(f"The column {excerpt(name)} is not declared under COLUMNS.", line)
            if not self._in_first_set("BOUNDS", set_name, line):
                continue
            self._bounds.add(kind, name, value, line)

    def _check_end(self) -> None:
        line, record = self._records.line, None
        try:
            record = next(iter(self._records), None)
            more = bool(record or self._records.header)
        except InvalidInputError:
            more = True
        if more:
            refuse_unsupported_sections(self._text)
            self._model.warn("text_skipped", "what follows {} was not read.", "ENDATA", line)

    def _set_objective(self) -> None:
        model = self._model
        if self._objective_name and not model.row_names[OBJECTIVE]:
            name = excerpt(self._objective_name)
            raise file_error(f"OBJNAME must come before ROWS, and {name} must be an N row.", 1)
        if not model.row_names[OBJECTIVE]:
            message = "no row has the type {}, so every feasible plan counts as best."
            model.warn("no_objective", message, "N", 1)
        model.maximise = bool(self._maximise)
        if self._maximise is None and _PULP_MAXIMISE.match(self._text):
            model.maximise = True
            message = "the objective is maximised, as PuLP's comment {} says."
            model.warn("sense_from_comment", message, "*SENSE:Maximize", 1)
        for row in model.constants:
            model.constants[row] = -self._values["RHS"].get(row, 0.0)
        if _GLPK_HEADER.match(self._text):
            self._allow_for_glpk()

    def _allow_for_glpk(self) -> None:
        model = self._model
        name = model.row_names[OBJECTIVE] or "objective"
        if self._maximise is None:
            message = (
                "GLPK does not write the direction in MPS, so {} is minimised. To maximise it, "
                "send the LP format, or add a line OBJSENSE MAX before ROWS."
            )
            model.warn("sense_assumed", message, name, 1)
        if model.constants[OBJECTIVE]:
            model.constants[OBJECTIVE] *= -1
            message = (
                "the right-hand side of {} is its constant, as GLPK means it. Other solvers "
                "negate it."
            )
            model.warn("constant_sign_assumed", message, name, model.row_lines[OBJECTIVE])

    def _set_row_limits(self) -> None:
        model, right_sides, ranges = self._model, self._values["RHS"], self._values["RANGES"]
        for row, kind in enumerate(self._kinds):
            if kind == "N":
                continue
            rhs, width = right_sides.get(row, 0.0), ranges.get(row, 0.0 if kind == "E" else inf)
            below = kind == "L" or (kind == "E" and width < 0)
            far = rhs - abs(width) if below else rhs + abs(width)
            if abs(width) == inf:
                far = -inf if below else inf
            model.row_lower[row], model.row_upper[row] = (far, rhs) if below else (rhs, far)

    def _warn_of_repeats(self) -> None:
        model = self._model
        places = np.asarray(model.entry_columns, np.int64) * len(model.row_names) + model.entry_rows
        order = np.argsort(places, kind="stable")
        repeats = np.sort(order[1:][np.diff(places[order]) == 0])
        names = list(model.columns) if len(repeats) else []
        for at in repeats.tolist():
            message = "coefficients given twice for one row were added up, for {}."
            name = names[model.entry_columns[at]]
            model.warn("coefficients_summed", message, name, model.entry_lines[at])
