"""The parts of `alpha_sweep`: levels, their plans, and how well each plan meets a goal."""
