"""The OpenSees adapter."""
