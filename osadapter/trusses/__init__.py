"""Pin-jointed space trusses, for model scripts."""

from .reading import read_truss
from .truss import Truss, tube_area

__all__ = ["Truss", "read_truss", "tube_area"]
