"""`reliable`: the best plan that holds in a stated share of random cases.

From the bottom up: `shapes` and `tails` give one row's chance of failing, and `overlap` that of
rows which fail together. `chance_rows`, `cuts` and `allocation` make the programs of `master`,
which `search` solves in turn, and `whole_search` with integers. `calibration` corrects the outcome
by simulation, unless `exact` can give it with a proof. `one_rate` joins them for one plan.
"""
