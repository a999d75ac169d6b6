"""From samples to stored extremes."""
