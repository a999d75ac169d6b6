"""A motion as a study applies it, for the result."""

from ..core.records import Maybe, Number, Record


class AppliedMotion(Record):
    """One component of one record."""

    motion: int
    """The record's number, from 0, as in samples.csv."""
    name: str
    """Its file and channel."""
    format: str
    """The file's format; "synthetic"; or "script" for the script's own motion."""
    direction: int
    """The model's axis that it shakes, from 1."""
    npts: int
    """Its number of points."""
    dt: float
    """The time between them, in s."""
    factor: Number
    """What it was multiplied by."""
    pga: Number
    """The peak as applied, in m/s². None where the model's unit of length is not known."""
    vertical: Maybe[bool] = None
    """Whether its file says that it is vertical."""
    peak: Maybe[float] = None
    """The peak of a script's own motion, in the model's units."""
