"""From a method's answer to the contents of result.json and samples.csv."""

import math
import platform
from collections.abc import Mapping
from typing import Any

import numpy as np

from . import __version__
from .core.files import is_hash, sha256
from .core.problem import STATUSES
from .core.versions import installed
from .exhibits import gather_exhibits
from .methods.answer import Answer
from .report.content import case_label
from .result import FORMAT, Result
from .running.backends import Backends
from .running.doubts import doubt_periods, doubt_responses
from .running.ledger import Ledger
from .running.periods import first_periods

_LISTED_FAILURES = 100


def case_summary(backends: Backends, answer: Answer) -> dict[str, Any]:
    """What the result holds of the study itself, and of each case of a sweep."""
    case, ledger = backends.case, answer.ledger
    warnings = [*case.warnings, *backends.warnings, *answer.warnings]
    unused = {"backend": None, "evaluations": {"total": 0, "computed": 0, "failed": 0}}
    analysis = case.study.analysis
    if analysis.target_beta and analysis.method not in ("monte-carlo", "bounds", "fourth-moment"):
        warnings.append("target_beta needs the method monte-carlo, bounds or fourth-moment.")
    if not case.nataf.names and not case.noise_size and answer.system:
        warnings.append(
            f"Only the record is random, so Pf is a share of {case.records} analyses."
            if case.records > 1
            else "Nothing in this study is random, so Pf can only be 0 or 1."
        )
    warnings += doubt_responses(ledger) if ledger else []
    limits = case.limits
    for i, name in enumerate(limits.names):
        if name in answer.limits:
            answer.limits[name] |= {"response": case.responses.names[limits.responses[i]]}
            answer.limits[name] |= limits.stated(i)
    return {
        "method": "crosscheck" if "crosscheck" in answer.more else case.study.analysis.method,
        **(ledger.summary() if ledger else unused),
        "error": answer.error,
        "time": case.time,
        "responses": answer.responses,
        "limits": answer.limits,
        **({"system": answer.system} if answer.system else {}),
        **answer.more,
        "warnings": list(dict.fromkeys(warnings)),
    }


def make_result(backends: Backends, answer: Answer, cases: list[dict[str, Any]]) -> Result:
    case, ledger = backends.case, answer.ledger
    data: dict[str, Any] = {"format": FORMAT, **case_summary(backends, answer)}
    periods = first_periods(backends)
    data["warnings"] += doubt_periods(periods, case)
    if cases:
        data["sweep"] = cases
    for one in cases:
        label = case_label(one)
        data["warnings"] += [f"{label}: {w}" for w in one["warnings"] if w not in data["warnings"]]
        data["warnings"] += [f"{label}: no answer. {one['error']}"] * bool(one["error"])
    versions = {"osadapter": __version__, "python": platform.python_version()}
    packages = ("openseespy", "numpy", "scipy", "numba")
    versions |= {name: version for name in packages if (version := installed(name))}
    data |= {
        "model": {
            "file": case.program.path.name,
            "nodes": len(case.layout.nodes),
            "elements": len(case.layout.elements),
            "periods": periods,
            "replaced": case.replaced,
            "means": dict(zip(case.nataf.names, case.nataf.mean, strict=True)),
        },
        "units": dict(zip(case.responses.names, case.responses.units, strict=True)),
        "failures": _failures(ledger) if ledger else [],
        "study": case.study.model_dump(exclude_none=True),
        "source": case.study.source,
        "folder": case.study.folder,
        "parameters": {k: v for k, v in case.parameters.items() if k not in case.nataf.names},
        "motions": case.shaking.describe() if case.shaking else [],
        "read_as": [
            {"file": file, "as": text}
            for file, text in dict.fromkeys((h.file, h.text) for h in backends.session.read_as)
        ],
        "seed": case.study.analysis.seed,
        "versions": versions,
        "hashes": {str(path): sha256(path) for path in (case.program.path, *case.program.files)}
        | {path: state for path, state in backends.session.files.items() if is_hash(state)}
        | (case.shaking.files if case.shaking else {}),
    }
    samples = _sample_columns(ledger) if ledger else {"sample": []}
    return Result(_plain(data), samples, gather_exhibits(case, answer))


def _failures(ledger: Ledger) -> list[dict[str, Any]]:
    outcome, names = ledger.outcome, ledger.case.nataf.names
    return [
        {
            "sample": row,
            "status": STATUSES[outcome.status[row]],
            "variables": dict(zip(names, outcome.values[row], strict=True)),
            "output": ledger.notes.get(row, ""),
        }
        for row in np.flatnonzero(~outcome.ok)[:_LISTED_FAILURES].tolist()
    ]


def _sample_columns(ledger: Ledger) -> dict[str, Any]:
    """A name that is taken already gets a trailing underscore."""
    case, outcome = ledger.case, ledger.outcome
    pairs: list[tuple[str, Any]] = [("sample", np.arange(len(outcome)))]
    pairs += zip(case.nataf.names, outcome.values.T, strict=True)
    pairs.append(("status", np.array(STATUSES, object)[outcome.status]))
    pairs += zip(case.responses.names, outcome.peak.T, strict=True)
    limits, names = case.limits, case.responses.names
    floored = {r for r, low in zip(limits.responses, limits.lower, strict=True) if low != -math.inf}
    pairs += [(f"{names[r]}_min", outcome.low[:, r]) for r in sorted(floored)]
    if case.shaking:
        pairs += [("motion", outcome.motion), ("ground_scale", outcome.scale)]
    if ledger.notes:
        pairs.append(
            ("note", [ledger.notes.get(i, "").split("\n")[0] for i in range(len(outcome))])
        )
    columns: dict[str, Any] = {}
    for name, values in pairs:
        while name in columns:
            name += "_"
        columns[name] = values
    return columns


def _plain(value: Any) -> Any:
    """Strict JSON's types, with None for what is not finite."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if hasattr(value, "dist"):  # a frozen SciPy distribution
        return f"scipy.stats.{value.dist.name} {value.args} {value.kwds}"
    return value if value is None or isinstance(value, str | int) else str(value)
