"""Excel workbooks that hold a model for Solver or OpenSolver."""
