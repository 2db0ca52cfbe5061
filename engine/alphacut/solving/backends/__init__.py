"""The only code that touches PuLP, HiGHS or SCIP."""
