"""Problems and results as files."""

from alphacut_schemas.formats.reading import read_problem
from alphacut_schemas.formats.result_export import export_result
from alphacut_schemas.formats.table_writing import TableFormat, write_table

__all__ = ["TableFormat", "export_result", "read_problem", "write_table"]
