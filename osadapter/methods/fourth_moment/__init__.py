"""Point estimates and the fourth-moment method. A suite's records combine by total probability."""
