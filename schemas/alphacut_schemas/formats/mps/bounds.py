"""The BOUNDS section of an MPS file."""

from math import inf

from alphacut_schemas.formats.common.crisp_model import CrispModel
from alphacut_schemas.formats.common.faults import file_error, not_linear
from alphacut_schemas.formats.mps.records import number_in

_BOUNDS_WITH_VALUE = {"LO", "UP", "FX", "LI", "UI"}
_BOUNDS_IMPLIED = {"FR": (-inf, inf), "MI": (-inf, None), "PL": (None, inf), "BV": (0.0, 1.0)}


class Bounds:
    """Defaults depend on what else a column is given, so `apply` comes after the last `add`."""

    def __init__(self, model: CrispModel) -> None:
        self._model = model
        self._lower: dict[int, float] = {}
        self._upper: dict[int, float] = {}

    def fields(self, kind: str, record: list[str], line: int) -> tuple[str, str, float]:
        """The set, the column and the value. Writers leave out the set, or add an idle value."""
        if len(record) == 4 and kind in _BOUNDS_WITH_VALUE:
            _, set_name, name, number = record
            if name[0] not in "$*" and number[0] not in "$*":
                return set_name, name, number_in(number, line)
        if kind in ("SC", "SI"):
            raise not_linear(f"a semi-continuous variable (bound type {kind})", line)
        columns = self._model.columns
        fields = record[1:]
        for at in range(len(fields) - 1, 0, -1):
            if fields[at][0] in "$*" and fields[at] not in columns:
                del fields[at:]
        if kind in _BOUNDS_WITH_VALUE and len(fields) in (2, 3):
            return fields[0] if len(fields) == 3 else "", fields[-2], number_in(fields[-1], line)
        if kind in _BOUNDS_IMPLIED and 1 <= len(fields) <= 3:
            unnamed = len(fields) == 1 or (fields[1] not in columns and fields[0] in columns)
            return ("", fields[0], 0.0) if unnamed else (fields[0], fields[1], 0.0)
        raise file_error(
            "A line of BOUNDS must hold a type (LO, UP, FX, LI, UI, FR, MI, PL or BV), the name "
            "of a set, a column and, for the first five types, a number.",
            line,
        )

    def add(self, kind: str, name: str, value: float, line: int) -> None:
        model = self._model
        column = model.columns[name]
        given = (None if kind[0] == "U" else value, None if kind[0] == "L" else value)
        lower, upper = _BOUNDS_IMPLIED.get(kind, given)
        for known, bound in ((self._lower, lower), (self._upper, upper)):
            if bound is None:
                continue
            if column in known and known[column] not in (bound, -inf, inf):
                message = "a bound is given twice, and the later one counts, for {}."
                model.warn("bound_replaced", message, name, line)
            known[column] = bound
        if kind in ("LI", "UI", "BV"):
            model.integer[column] = True
            model.binary[column] |= kind == "BV"
        model.column_lines[column] = line

    def apply(self) -> None:
        model = self._model
        for name, column in model.columns.items():
            lower, upper = self._lower.get(column), self._upper.get(column)
            if lower is None and upper is None:
                if model.integer[column]:
                    model.binary[column] = True
                    message = (
                        "integer variables with no bounds are binary, as is usual in MPS: {}. "
                        "Give one a bound, such as PL, if it may pass 1."
                    )
                    model.warn("integers_read_as_binary", message, name, model.column_lines[column])
                continue
            if lower is None and upper is not None and upper < 0:
                lower = -inf
                message = "a negative upper bound removes the lower bound of 0, for {}."
                model.warn("lower_bound_removed", message, name, model.column_lines[column])
            model.lower[column] = 0.0 if lower is None else lower
            model.upper[column] = inf if upper is None else upper
            if model.binary[column]:
                model.binary[column] = model.lower[column] >= 0 and model.upper[column] <= 1
