"""The typed result of a study, as the report reads it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Generic

from numpy.typing import ArrayLike

from .account import Account, SweepPlace
from .answer import CsvRows
from .findings import F, Findings
from .labels import Label
from .plots.gathering import PlotData
from .provenance import Provenance


@dataclass(frozen=True)
class CaseResult(Generic[F]):
    account: Account
    findings: F


@dataclass(frozen=True)
class SweepCase(CaseResult[Findings]):
    """Its method may differ from the study's."""

    place: SweepPlace
    label_parts: Label

    @property
    def label(self) -> str:
        return ", ".join(self.label_parts)


@dataclass(frozen=True)
class StudyResult(CaseResult[F]):
    """`account` and `findings` are those of the study as written."""

    sweep: tuple[SweepCase, ...]
    provenance: Provenance
    samples: Mapping[str, ArrayLike]  # the columns of samples.csv
    plots: PlotData = field(default_factory=PlotData)
    csv_files: Mapping[str, CsvRows] = field(default_factory=dict)  # the method's own
