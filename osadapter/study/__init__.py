"""The study file."""

from .loading import StudyLike, load_study
from .overrides import parse_overrides
from .schema import Study

__all__ = ["Study", "StudyLike", "load_study", "parse_overrides"]
