"""What a method hands over: its findings, and what the result needs beside them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Generic, Self

from ..core.cautions import Caution
from ..errors import listed
from ..reliability import Estimate
from ..running.by_record import ByRecord
from ..running.runs import Runs
from .findings import F, Findings, LimitFindings, SystemFindings

CsvRows = Sequence[Mapping[str, float | str | None]]


@dataclass(frozen=True)
class Answer(Generic[F]):
    findings: F
    runs: Runs | None  # None if no sample was needed
    warnings: tuple[Caution, ...] = ()
    error: str | None = None  # why there is no answer
    check: "Answer[Findings] | None" = None  # the simulation that the findings were checked by
    rare_runs: Runs | None = None  # with which that check went on, where too few samples failed
    by_record: ByRecord | None = None  # with a suite, for `ci_records`
    draw: Runs | None = None  # its samples that are a plain random draw, if it has any
    # Gives what the method's figures need beyond result.json. A sweep's cases do not call it.
    plot_data: Callable[[], object] | None = None
    chosen: tuple[str, str] | None = None  # if another method gave it: its name, and why
    csv_files: Mapping[str, CsvRows] = field(default_factory=dict)  # by the file's stem

    def warned(self, *warnings: Caution) -> Self:
        return replace(self, warnings=(*self.warnings, *warnings))

    def requiring_numbers(self, why_not: str) -> Self:
        """With an error if any limit has no Pf; only a warning, if the check found failures."""
        missing = [name for name, one in self.findings.limits.items() if one.pf is None]
        if self.error or not missing:
            return self
        names = listed(missing)
        if (system := self.findings.system) and system.check and system.check.pf:
            text = f"Only the check has a number for {names}. The method has none: {why_not}"
            return self.warned(Caution("method-failed", text))
        return replace(self, error=f"There is no number for {names}: {why_not}")


def no_answer(kind: type[F], runs: Runs, error: str) -> Answer[F]:
    limits = {name: LimitFindings.of(None) for name in runs.case.limits.names}
    blank = Findings(limits=limits, system=SystemFindings(pf=None))
    return Answer(kind.model_validate(blank.copy()), runs, error=error)


def cautions_of(estimate: Estimate, limit: str) -> list[Caution]:
    coded = zip(estimate.warning_codes, estimate.warnings, strict=True)
    return [Caution(code, text).about(limit) for code, text in coded]
