"""`alpha_sweep`: each level's plan, and how well it meets a goal."""
