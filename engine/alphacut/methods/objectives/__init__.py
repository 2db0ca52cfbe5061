"""Several objectives at a level of safety: `tradeoff` picks one plan, and `pareto` shows all."""
