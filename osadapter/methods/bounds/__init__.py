"""System bounds from the samples' margins, for the whole model and for each node's members."""
