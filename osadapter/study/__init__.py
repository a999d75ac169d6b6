"""From the study file to a case that is ready to be sampled."""
