"""Pieces that several methods compute with."""
