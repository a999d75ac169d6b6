"""The native solver."""
