"""First passage by stochastic averaging, on the very model that the solvers run."""
