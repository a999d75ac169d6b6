"""What was analysed, and all that is needed to repeat it."""

from pydantic import Field

from ..core.records import ByName, Curve, Given, Maybe, Number, ReadOnlyDict, Record
from ..motions.applied import AppliedMotion
from ..motions.code_scaling import SpectrumFit
from ..motions.intensity import Intensity
from ..study.binding import ReplacedLine
from ..study.demands import Storeys

FORMAT = 1
StatedTable = ByName[Given]
"""A table of the study file, with its defaults filled in."""


class BuiltModel(Record):
    """The model, with every variable at its mean."""

    file: str
    """The name of the script, or of the function's file."""
    nodes: int
    """Their number."""
    elements: int
    """Their number."""
    periods: Curve
    """The first three, in s, where they can be found. None for a mode without stiffness."""
    replaced: tuple[ReplacedLine, ...] = ()
    """The lines of the script that take the study's values."""
    means: ByName[Number] = Field(default_factory=ReadOnlyDict)
    """Of the variables."""


class FailedSample(Record):
    """An analysis that gave no result."""

    sample: int
    """Its number in samples.csv."""
    status: str
    """How it failed."""
    variables: ByName[Number]
    """Their values."""
    output: str
    """The cause, and what the script printed."""


class Reading(Record):
    """How an input file was understood."""

    file: str
    """Its name."""
    read_as: str = Field(alias="as")
    """In words."""


class StatedModel(Record):
    """The study's [model] table."""

    builtin: Maybe[str] = None
    """The name of a bundled model."""
    script: Maybe[str] = None
    """The script's path."""
    function: Maybe[str] = None
    """The function's file and name."""
    parameters: StatedTable
    """Those that the study sets."""


class StatedCorrelation(Record):
    """One of the study's [[correlations]]."""

    between: tuple[str, str]
    """Two variables."""
    value: float
    """Their correlation."""


class StatedStudy(Record):
    """The study, with its defaults filled in. Its other tables are further keys."""

    title: Maybe[str] = None
    """It heads the report."""
    model: StatedModel
    """[model]"""
    variables: ByName[StatedTable]
    """[variables]"""
    correlations: tuple[StatedCorrelation, ...]
    """[[correlations]]"""
    excitation: Maybe[StatedTable] = None
    """[excitation]"""
    responses: ByName[StatedTable]
    """[responses]"""
    limits: ByName[StatedTable]
    """[limits]"""
    analysis: StatedTable
    """[analysis]"""

    @property
    def length_unit(self) -> str:
        """A study without [excitation] does not say it."""
        return str(self.excitation["length_unit"]) if self.excitation else "model unit"


class Provenance(Record):
    """What was analysed, for the study as written."""

    format: int
    """Of the file. Keys may be added without a change in it."""
    model: BuiltModel
    """What the script built."""
    units: ByName[str]
    """Of each response; empty where it is not known."""
    storeys: Maybe[Storeys] = None
    """If the study has drift ratios."""
    failures: tuple[FailedSample, ...]
    """The first 100 failed samples."""
    study: StatedStudy
    """The study that was run."""
    source: str
    """Its file, or its bundled name."""
    folder: str
    """Where its relative paths start."""
    parameters: ByName[Given]
    """The model's fixed values, from the study or from the script's DEFAULTS."""
    motions: tuple[AppliedMotion, ...]
    """Each component of each record."""
    intensity: Maybe[Intensity] = None
    """If they were scaled to a level of one."""
    spectrum_fit: Maybe[SpectrumFit] = None
    """With `excitation.scale_to`."""
    read_as: tuple[Reading, ...] = ()
    """Each record, spectrum and table that was read."""
    seed: int
    """Of the random samples."""
    versions: ByName[str]
    """Of osadapter, Python, OpenSeesPy and the numerical libraries."""
    hashes: ByName[str]
    """The SHA-256 of each input file, by its path."""
