"""Workbooks that are set up for Excel's Solver or for OpenSolver.

`book` and `formulas` say which cells a formula reads, and `flow` which of them the decisions pass
through. Every number comes from `engine`, which `probing` and `sensitivity` ask. `model` joins
them into a problem. All of that runs in `tasks`, which `sandbox` keeps in a process apart.
"""
