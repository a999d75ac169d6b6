"""Probability methods over arrays and callables."""
