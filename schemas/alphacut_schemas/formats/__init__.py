"""Problems and results as files."""

from alphacut_schemas.formats.reading import read_problem

__all__ = ["read_problem"]
