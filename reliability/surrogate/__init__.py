"""Failure probabilities from few runs, by Kriging with active learning: see `learning`."""
