"""Incremental dynamic analysis: the same samples at each intensity, and a fragility curve."""
