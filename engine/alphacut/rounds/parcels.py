"""The form in which pieces and their answers go from one worker to another.

It is a pickle that holds only data: plain values, arrays, and the engine's own dataclasses, enums
and named tuples. Opening one calls nothing else, whoever wrote it. Equal values give equal bytes,
so a parcel's digest names its piece. A parcel lasts no longer than its round.
"""

import io
import pickle
from collections.abc import Callable
from dataclasses import fields, is_dataclass
from enum import Enum
from importlib import import_module
from typing import Any

import numpy as np
from scipy import sparse

_ENGINE = "alphacut."
_COMPRESSED = {
    kind.__name__: kind
    for kind in (sparse.csr_array, sparse.csc_array, sparse.csr_matrix, sparse.csc_matrix)
}


class NotDataError(Exception):
    """Something in a parcel is not data, so its piece cannot travel."""


def _array(kind: str, shape: tuple[int, ...], content: bytes) -> Any:
    return np.frombuffer(bytearray(content), kind).reshape(shape)


def _scalar(kind: str, content: bytes) -> Any:
    return np.frombuffer(content, kind)[0]


def _matrix(kind: str, shape: tuple[int, int], *parts: Any) -> Any:
    return _COMPRESSED[kind](parts, shape=shape)


def _record(kind: type, values: dict[str, Any]) -> Any:
    record: Any = object.__new__(kind)
    for name, value in values.items():
        object.__setattr__(record, name, value)
    return record


_BUILDERS: dict[str, Any] = {
    builder.__name__: builder for builder in (_array, _scalar, _matrix, _record)
}


def _is_data_type(kind: object) -> bool:
    if not isinstance(kind, type) or not kind.__module__.startswith(_ENGINE):
        return False
    return is_dataclass(kind) or issubclass(kind, Enum | tuple)


class _Packer(pickle.Pickler):
    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, np.ndarray) and not value.dtype.hasobject:
            return _array, (value.dtype.str, value.shape, value.tobytes())
        if isinstance(value, np.generic):
            return _scalar, (value.dtype.str, value.tobytes())
        if (name := type(value).__name__) in _COMPRESSED:
            return _matrix, (name, value.shape, value.data, value.indices, value.indptr)
        if _is_data_type(type(value)) and is_dataclass(value):
            # Only the fields: what a record has cached depends on how it was used.
            values = {field.name: getattr(value, field.name) for field in fields(value)}
            return _record, (type(value), values)
        is_builder = any(value is builder for builder in _BUILDERS.values())
        if is_builder or _is_data_type(value) or _is_data_type(type(value)):
            return NotImplemented
        raise NotDataError(f"A {type(value).__qualname__} cannot go to another worker.")


class _Opener(pickle.Unpickler):
    def find_class(self, module: str, name: str) -> Any:
        if module == __name__ and name in _BUILDERS:
            return _BUILDERS[name]
        if _is_data_type(found := _in_engine(module, name)):
            return found
        raise NotDataError(f"{module}.{name} is not one of the engine's data types.")


def _in_engine(module: str, name: str) -> Any:
    found = getattr(import_module(module), name, None) if module.startswith(_ENGINE) else None
    return found if getattr(found, "__module__", None) == module else None


def pack(value: object) -> bytes:
    parcel = io.BytesIO()
    packer = _Packer(parcel, protocol=5)
    # Without a memo, the bytes do not depend on which objects happen to be the same one.
    packer.fast = True
    packer.dump(value)
    return parcel.getvalue()


def unpack(parcel: bytes) -> Any:
    return _Opener(io.BytesIO(parcel)).load()


def name_of(work: Callable[..., Any]) -> tuple[str, str]:
    name = work.__module__, getattr(work, "__name__", "")
    if _in_engine(*name) is not work:
        raise NotDataError("A piece's work must be a function at the top of an engine's module.")
    return name


def work_named(module: str, name: str) -> Callable[..., Any]:
    work: Callable[..., Any] | None = _in_engine(module, name)
    if work is None:
        raise NotDataError(f"The engine has no function {module}.{name}.")
    return work
