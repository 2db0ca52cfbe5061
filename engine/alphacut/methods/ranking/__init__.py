"""The mathematics of `ranking`: one fuzzy objective as several crisp ones.

Equation numbers are those of Zangiabadi, Maleki and Mashinchi, "A Method for Solving Linear
Programming Problems with Fuzzy Parameters Based on Multiobjective Linear Programming Technique".
"""
