"""What `max_min`, `two_phase`, `average`, `compromise` and `weighted` share.

`rows` says when a row or an objective is satisfied to a level. The other modules look for plans.
"""
