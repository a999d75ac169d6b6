"""The whole study file: the shared tables, with every method's own keys added."""

from collections import Counter
from collections.abc import Iterable
from typing import TYPE_CHECKING, Annotated, Literal

from pydantic import Field, create_model

from ..core.study_table import AnyCase, Table
from ..results.findings import Findings
from ..study import schema as shared
from .method import Method
from .registry import METHODS

_FORMER_DEFAULTS = {"averaging": "modal"}


def _joined(name: str, beside: type[Table], tables: Iterable[type[Table] | None]) -> type[Table]:
    """Methods may share a table, but a key that two tables define would lose one meaning."""
    distinct = tuple(dict.fromkeys(filter(None, tables)))
    keys = Counter(key for table in (beside, *distinct) for key in table.model_fields)
    if clashes := [key for key, count in keys.items() if count > 1]:
        raise TypeError(f"the study key '{clashes[0]}' is defined twice; rename the method's")
    return create_model(name, __base__=distinct)


if TYPE_CHECKING:  # a type checker cannot follow the registry
    _AnalysisKeys = Table
    _StudyKeys = Table
    _Name = str
else:
    _AnalysisKeys = _joined(
        "AnalysisKeys", shared.Analysis, (one.analysis_keys for one in METHODS.values())
    )
    _StudyKeys = _joined("StudyKeys", shared.Study, (one.study_keys for one in METHODS.values()))
    _Name = Literal[tuple(METHODS)]


class Analysis(shared.Analysis, _AnalysisKeys):
    """The method and its settings."""

    method: Annotated[_Name, AnyCase] = next(iter(METHODS))


class Study(shared.Study, _StudyKeys):
    """A study that has been checked: a model, its variables, the shaking, the limits, the method.

    Get one from `load_study`. Its attributes are the tables of the study file, as in
    `study.analysis.method`.
    """

    analysis: Analysis = Field(default_factory=Analysis)


def own_analysis_keys(method: Method[Findings]) -> list[str]:
    return list(method.analysis_keys.model_fields) if method.analysis_keys else []


def own_tables(method: Method[Findings]) -> list[str]:
    return list(method.study_keys.model_fields) if method.study_keys else []


def idle_keys(study: Study, others: Iterable[Study] = ()) -> dict[str, list[str]]:
    """The keys that the study gives and its method does not use, each with the methods that do.

    A key is not idle if one of `others`, the rest of its sweep, uses it.
    """
    analysis, used = study.analysis, set[str]()
    for one in (study, *others):
        method = METHODS[one.analysis.method]
        used.update(_analysis_keys(method), own_tables(method))
        if method.checked and one.analysis.verify is not False:
            used.update(("samples", "sampling", "target_cov"))
    given = analysis.model_dump(exclude_unset=True, exclude_none=True)
    if given.keys() >= Analysis().model_dump(exclude_none=True).keys():
        # The study of a result.json spells out its release's defaults.
        changed = analysis.model_dump(exclude_defaults=True)
        given = {key: value for key, value in changed.items() if value != _FORMER_DEFAULTS.get(key)}
    idle = {}
    for key in (key for key in given if key not in used):
        users = [name for name, method in METHODS.items() if key in _analysis_keys(method)]
        if users:  # else it concerns every method, as `seed` does
            idle[f"analysis.{key}"] = users
    for table in _StudyKeys.model_fields:
        if getattr(study, table) is not None and table not in used:
            idle[f"[{table}]"] = [n for n, method in METHODS.items() if table in own_tables(method)]
    return idle


def _analysis_keys(method: Method[Findings]) -> list[str]:
    verify = ["verify"] if method.checked else []
    handed_on = [key for other in method.delegates for key in _analysis_keys(other)]
    return [*own_analysis_keys(method), *method.shared_keys, *verify, *handed_on]
