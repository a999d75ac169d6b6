"""Users' code, run in processes of its own."""

from .functions import FunctionSolver, inspect_function
from .jobs import Job, Reply, Workers
from .pool import Pool
from .scripts import TrackedParameters, load_entry, load_module

__all__ = [
    "FunctionSolver",
    "Job",
    "Pool",
    "Reply",
    "TrackedParameters",
    "Workers",
    "inspect_function",
    "load_entry",
    "load_module",
]
