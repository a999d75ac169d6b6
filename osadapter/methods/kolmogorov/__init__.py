"""First passage by the Kolmogorov equation, on the very model that the solvers run."""
