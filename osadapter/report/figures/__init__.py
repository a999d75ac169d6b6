"""The figures that a result of any method may have."""
