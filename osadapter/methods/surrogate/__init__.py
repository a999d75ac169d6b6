"""Kriging with active learning, for a model whose runs are dear."""
