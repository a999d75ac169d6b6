"""Sparse symmetric equations, for all kernels."""
