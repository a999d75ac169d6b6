"""From samples to stored extremes: the solver, its step, and the store."""
