"""What a method is. docs/architecture.md shows how to add one."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import Generic, Literal, TypeVar

from ..core.study_table import Table
from ..display.canvas import Figures
from ..display.limit_tables import all_limits_table, limit_table, probability_columns
from ..display.pf_curves import pf_in_time
from ..display.sentences import probability_sentence
from ..display.tables import Column, TextTable
from ..results.account import SolverRun
from ..results.answer import Answer
from ..results.findings import F, Findings, Probability, SystemFindings
from ..results.study_result import StudyResult
from ..running.solvers import Solvers
from ..study.case import Intensities
from ..study.schema import Study
from ..trust.simulation_check import check_by_simulation
from .shared.simulation import simulate

Keys = TypeVar("Keys", bound=Table)
SharedKey = Literal["samples", "sampling", "target_cov", "target_beta"]
"""The keys of [analysis] that several methods use, but not all."""


class Method(ABC, Generic[F]):
    """A subclass needs `name`, `explanation`, `findings` and `compute`.

    The rest suits a method that gives a Pf for each limit, and may be overridden.
    """

    name: str  # as `analysis.method` gives it
    explanation: str  # a sentence or two for the report: what the number is, and its weakness
    findings: type[F]

    # Its part of the study file.

    analysis_keys: type[Table] | None = None  # its own keys of [analysis]
    study_keys: type[Table] | None = None  # its own tables, beside [analysis]
    shared_keys: tuple[SharedKey, ...] = ()
    delegates: "tuple[Method[Findings], ...]" = ()  # that it may hand the case to, with their keys
    checked = False  # whether `compute` calls `with_check`
    gives_pf = True  # so that [design] can search on it
    has_random_samples = False  # whether samples.csv is a plain draw, which can be exported

    def intensities(self, study: Study) -> Intensities | None:
        """For a method that scales the motions itself."""
        return None

    # Its computation.

    @abstractmethod
    def compute(self, solvers: Solvers) -> Answer[F]:
        """Find the answer for `solvers.case`."""

    def with_check(self, answer: Answer[F], solvers: Solvers) -> Answer[F]:
        """Check it by simulation, if that is asked for or cheap."""
        return check_by_simulation(answer, solvers, simulate)

    # How its findings are shown.

    own_columns: Sequence[Column[Probability]] = ()  # in the tables of limits
    motion_note = ""  # ends the caption of the ground motion
    histories_note: str | None = ""  # ends that of the first samples' histories; None omits them
    has_own_loop = False  # its figures show a device's force against its deformation

    def headline(self, result: StudyResult[F]) -> str:
        """The answer in a sentence. Not called when there is none."""
        return probability_sentence(result.findings, self.name)

    def answer_tables(self, result: StudyResult[F], wide: bool) -> list[TextTable]:
        """Under the headline. Unless `wide`, they must fit a terminal."""
        return [limit_table("Failure probabilities", result, self.limit_columns, wide)]

    @property
    def limit_columns(self) -> Sequence[Column[Probability]]:
        return probability_columns(self.name, self.own_columns)

    def every_limit(self, result: StudyResult[F]) -> TextTable:
        """With a row for each, if the other tables leave any out."""
        return all_limits_table(result.findings.limits, self.limit_columns)

    def sweep_columns(self, wide: bool) -> Sequence[Column[SystemFindings]]:
        """Of the table with a row for each case's system."""
        return probability_columns(self.name)

    def detail_note(self, result: StudyResult[F]) -> str:
        """A paragraph above the report's details."""
        return ""

    def detail_tables(self, result: StudyResult[F]) -> list[TextTable]:
        return []

    def figures(self, result: StudyResult[F]) -> Figures:
        return pf_in_time(result)

    def samples_by_level(self, result: StudyResult[F]) -> Mapping[float, int | None]:
        """With several intensities: the samples at each, those that ended below it included."""
        return {}

    def solver_runs(self, result: StudyResult[F]) -> Mapping[str, SolverRun]:
        """Its sets of samples, by what the report calls them."""
        return {f"Method {self.name}": result.account}


def own_keys(table: Table, kind: type[Keys]) -> Keys:
    """The study or its [analysis], typed as a method's `study_keys` or `analysis_keys`."""
    assert isinstance(table, kind)
    return table
