"""The result of a run, as a user holds it."""

import os
import warnings
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .core.records import Record, to_json
from .motions.applied import AppliedMotion
from .results.account import CodedWarning, Evaluations, SolverRun
from .results.design import DesignFindings
from .results.files import columns_of, csv_text, write_all
from .results.findings import Findings, LimitFindings, Probability, ResponseFindings, SystemFindings
from .results.json_format import json_text, keys_of_case, keys_of_result
from .results.provenance import BuiltModel, FailedSample, Reading, StatedStudy
from .results.study_result import StudyResult

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame


class _Keys(Mapping[str, Any]):
    """Read-only keys that are attributes too. One that the result lacks raises AttributeError."""

    method: str
    backend: str | None
    backend_reason: str
    dt: float | None
    evaluations: Evaluations
    verification: SolverRun
    error: str | None
    time: tuple[float, ...]
    responses: Mapping[str, ResponseFindings]
    limits: Mapping[str, LimitFindings]
    system: SystemFindings
    collapse: Probability
    design: DesignFindings
    warnings: tuple[str, ...]
    _keys: Mapping[str, object]

    def __init__(self, keys: Mapping[str, object]) -> None:
        vars(self)["_keys"] = keys

    @property
    def coded_warnings(self) -> tuple[CodedWarning, ...]:
        """The warnings, each with its `code` and `text`.

        In a result that was stored without codes, each code is empty.
        """
        uncoded = (CodedWarning(code="", text=text) for text in self.warnings)
        return tuple(self.get("coded_warnings", uncoded))

    def __getitem__(self, key: str) -> Any:
        return self._keys[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._keys)

    def __len__(self) -> int:
        return len(self._keys)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or name not in self._keys:
            raise AttributeError(f"this result has no '{name}'")
        return self._keys[name]

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("a result cannot be changed")

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self._keys]

    def __repr__(self) -> str:
        return repr(self._keys)


class SweptResult(_Keys):
    """One case of a sweep."""

    sweep: int
    set: Mapping[str, Any]


class Result(_Keys):
    """What a run found: the contents of result.json, read-only.

    Get one from `run`, `crosscheck` or `load_result`. Each key is an attribute too, so
    `result.limits["a"].best.pf` is `result["limits"]["a"]["best"]["pf"]`. A key that does not apply
    to the run, such as `collapse`, is absent.
    """

    format: int
    sweep: tuple[SweptResult, ...]
    model: BuiltModel
    units: Mapping[str, str]
    failures: tuple[FailedSample, ...]
    study: StatedStudy
    source: str
    folder: str
    parameters: Mapping[str, Any]
    motions: tuple[AppliedMotion, ...]
    read_as: tuple[Reading, ...]
    seed: int
    versions: Mapping[str, str]
    hashes: Mapping[str, str]
    _result: StudyResult[Findings]

    def __init__(self, result: StudyResult[Findings]) -> None:
        keys = keys_of_result(result)
        if result.sweep:
            keys["sweep"] = tuple(SweptResult(keys_of_case(case)) for case in result.sweep)
        super().__init__(keys)
        vars(self)["_result"] = result

    def to_dict(self) -> dict[str, Any]:
        """A copy of what result.json holds, in plain dicts, lists and numbers."""
        return {key: to_json(value) for key, value in self.items()}

    @property
    def limit_table(self) -> "DataFrame":
        """A row for each limit, by its name, without the curves over time.

        Nested keys become columns such as `best.pf`.
        """
        return _frame(self.limits)

    @property
    def response_table(self) -> "DataFrame":
        """A row for each response: the nominal value and the moments of its peak."""
        return _frame(self.responses)

    @property
    def sample_table(self) -> "DataFrame":
        """A row for each sample, with the columns of samples.csv."""
        import pandas as pd

        return pd.DataFrame(dict(self._result.samples))

    def pelicun_table(self, level: float | None = None) -> "DataFrame":
        """The storeys' demands, for `to_csv` to write as pelicun reads them.

        The result of a fragility study needs one of its levels, in g, as `level`. Samples that
        collapsed or failed are left out; the table's `attrs["notes"]` says how many.
        """
        from .report.pelicun import pelicun_demands

        return pelicun_demands(self._result, level)

    def figures(self) -> "dict[str, Figure]":
        """The report's figures, as Matplotlib figures by their captions."""
        from .display.canvas import with_fonts
        from .report.figures.every import draw_all

        drawn = draw_all(self._result)
        for fault in drawn.faults:
            warnings.warn(fault, RuntimeWarning, stacklevel=2)
        return {one.title: with_fonts(one.figure) for one in (*drawn.model, *drawn.others)}

    def write(self, folder: str | os.PathLike[str]) -> None:
        """Write result.json, samples.csv and report.html into `folder`, each atomically."""
        from .report.page import render

        texts = {"samples.csv": csv_text(self._result.samples)}
        for name, rows in self._result.csv_files.items():
            texts[f"{name}.csv"] = csv_text(columns_of(rows))
        texts["report.html"] = render(self._result)
        texts["result.json"] = json_text(self.to_dict())
        write_all(Path(folder), texts, self.hashes)

    def __repr__(self) -> str:
        from .report.terminal import summary

        return summary(self._result)

    def _repr_html_(self) -> str:
        from .report.page import render_answer

        return render_answer(self._result)


def _frame(records: Mapping[str, Record]) -> "DataFrame":
    import pandas as pd

    rows = [{key: to_json(value) for key, value in one.items()} for one in records.values()]
    for row in rows:  # a limit's definition follows its findings
        row |= {key: row.pop(key) for key in ("response", "max", "min", "upper") if key in row}
    table = pd.json_normalize(rows)
    table.index = pd.Index(list(records))
    return table.drop(columns=[column for column in table if str(column).endswith("_t")])
