"""The mathematics of `regions`: a plan that shares out a total, and a safe region around it.

Equation numbers are those of Stanciulescu, Fortemps, Installé and Wertz, "Multiobjective fuzzy
linear programming problems with fuzzy decision variables".
"""
