"""Sobol indices of each response's peak and of each limit's margin."""

import math
from collections.abc import Iterable
from itertools import islice

import numpy as np
from pydantic import Field

from ..core.problem import Floats
from ..core.records import ByName, Maybe, Number, ReadOnlyDict, Record
from ..display.limit_tables import MOST_ROWS
from ..display.numbers import number
from ..display.tables import Column, TextTable, tabulate
from ..errors import InputError
from ..reliability.sensitivity import sobol_indices
from ..results.answer import Answer, no_answer
from ..results.findings import Findings, LimitFindings, ResponseFindings
from ..results.study_result import StudyResult
from ..running.runs import Runs, Task
from ..running.solvers import Solvers
from ..trust.solver_check import run_checked
from .method import Method
from .shared.needs import refuse_process

_SAMPLES = 4096
_REPLICATES = 16  # `sobol_indices` rounds its samples up to a multiple of these


class SobolIndex(Record):
    """Of one variable, or of "(record)" for the choice of record. None if nothing varies."""

    first: Number
    """Its share of the variance alone."""
    total: Number
    """Its share with all of its interactions."""
    first_error: Number
    """Half the width of the 95% interval of `first`."""
    total_error: Number
    """The same for `total`."""


class SensitivityLimit(LimitFindings):
    """Of one limit's margin."""

    sobol: Maybe[ByName[SobolIndex]] = None
    """By the variable's name."""


class SensitivityResponse(ResponseFindings):
    """Of one response's peak."""

    sobol: ByName[SobolIndex]
    """By the variable's name."""


class SensitivityFindings(Findings):
    """Of the Sobol indices."""

    responses: ByName[SensitivityResponse] = Field(default_factory=ReadOnlyDict)
    """By the response's name."""
    limits: ByName[SensitivityLimit]
    """By the limit's name."""


_COLUMNS: list[Column[SobolIndex]] = [
    Column("First order", lambda index: number(index.first)),
    Column("±", lambda index: number(index.first_error)),
    Column("Total", lambda index: number(index.total)),
    Column("±", lambda index: number(index.total_error)),
]


class Sensitivity(Method[SensitivityFindings]):
    name = "sensitivity"
    explanation = "A total index is the share of the variance in which a variable has a part."
    findings = SensitivityFindings
    gives_pf = False
    shared_keys = ("samples",)

    def compute(self, solvers: Solvers) -> Answer[SensitivityFindings]:
        case = solvers.case
        refuse_process(case, "sensitivity")
        if case.study.correlations or not case.dimension:
            raise InputError(
                f"{case.study.source}: Sobol indices need independent random variables"
            )
        count = case.study.analysis.samples or _SAMPLES
        planned = math.ceil(count / _REPLICATES) * _REPLICATES * (case.dimension + 2)
        return run_checked(solvers, Task(lambda runs: _indices(runs, count), "Sampling", planned))[
            0
        ]

    def headline(self, result: StudyResult[SensitivityFindings]) -> str:
        name, indices = next(iter(_shown(result.findings).items()))
        variable = max(indices, key=lambda one: indices[one].total or 0)
        if (total := indices[variable].total) is None:
            return f"{name} does not vary."
        return f"{variable} matters most to {name}: its total index is {number(total, 2)}."

    def answer_tables(
        self, result: StudyResult[SensitivityFindings], wide: bool
    ) -> list[TextTable]:
        return [_table(islice(_shown(result.findings).items(), MOST_ROWS))]

    def every_limit(self, result: StudyResult[SensitivityFindings]) -> TextTable:
        shown = _shown(result.findings)
        return _table(shown.items() if len(shown) > MOST_ROWS else ())


def _table(shown: Iterable[tuple[str, ByName[SobolIndex]]]) -> TextTable:
    rows = [(f"{name}: {variable}", one) for name, own in shown for variable, one in own.items()]
    return tabulate("Sobol indices, with 95% errors", "Variable", rows, _COLUMNS)


def _shown(findings: SensitivityFindings) -> dict[str, ByName[SobolIndex]]:
    """The indices of the limits, or of the responses if there is no limit."""
    if findings.limits:
        return {name: limit.sobol or {} for name, limit in findings.limits.items()}
    return {name: response.sobol for name, response in findings.responses.items()}


def _indices(runs: Runs, count: int) -> Answer[SensitivityFindings]:
    case = runs.case
    factors = [*case.nataf.names, "(record)"] if case.records > 1 else case.nataf.names

    def outputs(normals: Floats) -> Floats:
        outcome = runs.evaluate(case.from_normals(normals))
        # A function's number keeps its sign.
        values = np.hstack([outcome.peak if len(case.time) > 1 else outcome.low, outcome.margin])
        return np.where(outcome.ok[:, None], values, np.nan)

    found = sobol_indices(outputs, case.dimension, count, case.study.analysis.seed)
    for count, what in ((runs.failed, "analyses failed"), (runs.collapsed, "samples collapsed")):
        if count:
            return no_answer(SensitivityFindings, runs, f"{count} {what}; Sobol indices need all.")

    def of_output(column: int) -> dict[str, SobolIndex]:
        return {
            factor: SobolIndex(
                first=found.first[row, column],
                total=found.total[row, column],
                first_error=found.first_error[row, column],
                total_error=found.total_error[row, column],
            )
            for row, factor in enumerate(factors)
        }

    names = case.responses.names
    responses = {name: SensitivityResponse(sobol=of_output(i)) for i, name in enumerate(names)}
    limits = {
        name: SensitivityLimit(sobol=of_output(i))
        for i, name in enumerate(case.limits.names, len(names))
    }
    return Answer(SensitivityFindings(responses=responses, limits=limits), runs)
