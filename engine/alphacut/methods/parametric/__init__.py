"""`parametric`: the exact optimum as a function of the level."""
