"""The methods that a study can name."""
