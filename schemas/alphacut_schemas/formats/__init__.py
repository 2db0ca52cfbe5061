"""Problems and results as files."""

from alphacut_schemas.formats.program_file import ProgramFormat, write_program
from alphacut_schemas.formats.reading import read_problem
from alphacut_schemas.formats.results.export import export_result
from alphacut_schemas.formats.tables.writing import TableFormat, write_table

__all__ = [
    "ProgramFormat",
    "TableFormat",
    "export_result",
    "read_problem",
    "write_program",
    "write_table",
]
