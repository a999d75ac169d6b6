"""The OpenSees adapter."""

from .loading import Availability, availability
from .solver import OpenSeesSolver, inspect_model

__all__ = ["Availability", "OpenSeesSolver", "availability", "inspect_model"]
