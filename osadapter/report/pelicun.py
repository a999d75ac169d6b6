"""A result's samples in the CSV layout of demands that pelicun reads."""

from typing import TYPE_CHECKING

import numpy as np

from ..core.problem import Flags
from ..errors import InputError, listed
from ..methods.registry import method_named
from ..results.findings import Findings
from ..results.study_result import StudyResult

if TYPE_CHECKING:
    from pandas import DataFrame


def pelicun_demands(result: StudyResult[Findings], level: float | None) -> "DataFrame":
    """The row "Units", and one for each sample. Its "notes" say what it holds and leaves out."""
    import pandas as pd

    storeys, samples = result.provenance.storeys, pd.DataFrame(dict(result.samples))
    if not method_named(result.account.method).has_random_samples:
        raise InputError(
            f"the samples of method {result.account.method} are no random draw of the demands; "
            'run "monte-carlo" or "fragility"'
        )
    if not (storeys and (demands := storeys.demands)):
        raise InputError(
            "the result has no storeys. Give the study the drift ratios of a line of nodes, from "
            'the ground up: { quantity = "drift", nodes = [...], dof = 1, height = "auto" }'
        )
    rows, total = _at_level(result, samples, level)
    status = samples.iloc[:, 1 + len(result.provenance.model.means)][rows]
    if not len(sound := samples[rows][status == "ok"]):
        raise InputError("every sample collapsed or failed, so there are no demands")
    sources: dict[str, list[str]] = {}
    columns: dict[str, list[object]] = {}
    for name in sorted({demand.name for demand in demands}, key=_place):
        same = [demand for demand in demands if demand.name == name]
        values = np.max([sound[_column(result, one.response)] * one.factor for one in same], axis=0)
        columns[f"1-{name}"] = [same[0].unit, *values.tolist()]
        sources[name] = [one.response for one in same]
    notes = [
        f"{name} is {'the largest of ' if len(own) > 1 else ''}{', '.join(own)}."
        for name, own in sources.items()
    ]
    if storeys.above_base:
        notes.append(
            f"Warning: floor 0 is node {storeys.floors[0]}, which lies {storeys.above_base:g} "
            "above the model's lowest. If that is not the ground, every storey has the wrong "
            "number."
        )
    if storeys.unplaced:
        notes.append(
            f"Left out, as no horizontal demand of a floor or storey, or for want of a unit: "
            f"{listed(storeys.unplaced)}."
        )
    if lost := total - len(sound):
        failed = int((~status.isin(("ok", "collapsed"))).sum())
        here = f" ({failed:,} failed at this level)" if failed else ""
        notes.append(
            f"{lost:,} of the {total:,} samples collapsed or failed{here}, and are left out. The "
            "loss study must take the probability of collapse from its own input."
        )
    table = pd.DataFrame(columns, index=["Units", *range(len(sound))])
    table.attrs["notes"] = notes
    return table


def _place(name: str) -> tuple[str, int, int]:
    kind, floor, direction = name.split("-")
    return kind, int(direction), int(floor)


def _column(result: StudyResult[Findings], response: str) -> str:
    """As samples.csv names it, where the name was taken."""
    taken = {"sample", "status", *result.provenance.model.means}
    while response in taken:
        response += "_"
    return response


def _at_level(
    result: StudyResult[Findings], samples: "DataFrame", level: float | None
) -> tuple[Flags, int]:
    """The rows, and the number of samples with those whose trace has ended below the level."""
    levels = method_named(result.account.method).samples_by_level(result)
    if not levels:
        if level is not None:
            raise InputError("level: this result has one intensity only")
        return np.ones(len(samples), np.bool_), len(samples)
    if level is None or level not in levels:
        choices = ", ".join(f"{one:g}" for one in levels)
        raise InputError(f"level: a loss study takes one intensity; choose from {choices}")
    scale = samples[[name for name in samples if str(name).rstrip("_") == "ground_scale"][-1]]
    variable = (result.provenance.study.excitation or {}).get("scale")
    applied = np.asarray(scale / samples[variable] if isinstance(variable, str) else scale)
    rows = np.isclose(applied, level, rtol=1e-9, atol=0)
    return rows, levels[level] or int(rows.sum())
