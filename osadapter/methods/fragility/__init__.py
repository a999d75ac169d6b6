"""Fragility: the samples at rising intensities, and a curve for each damage state."""
