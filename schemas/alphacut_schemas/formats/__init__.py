"""Problems and results as files."""

from alphacut_schemas.formats.reading import read_problem
from alphacut_schemas.formats.results.export import export_result
from alphacut_schemas.formats.tables.writing import TableFormat, write_table

__all__ = ["TableFormat", "export_result", "read_problem", "write_table"]
