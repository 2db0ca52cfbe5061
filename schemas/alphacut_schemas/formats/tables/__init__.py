"""A problem as a table, in CSV or in a workbook."""
