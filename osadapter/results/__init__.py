"""The typed result, its files and their formats."""
