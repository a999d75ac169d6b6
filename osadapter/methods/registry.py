"""The one list of the methods. To add one, add its line."""

from pkgutil import resolve_name

from ..results.findings import Findings
from ..results.json_format import require_own_keys
from .method import Method

_SELECTABLE = (
    "fourth_moment.method:FourthMoment",
    "monte_carlo:MonteCarlo",
    "rare_events:Subset",
    "form:Form",
    "form:Sorm",
    "rare_events:Importance",
    "surrogate.method:Surrogate",
    "kolmogorov.method:Kolmogorov",
    "bounds.method:Bounds",
    "two_solver:TwoSolver",
    "sensitivity:Sensitivity",
    "fragility.method:IncrementalAnalysis",
    "auto:Auto",
)


def _load(place: str) -> Method[Findings]:
    method: Method[Findings] = resolve_name(f"{__package__}.{place}")()
    require_own_keys(method.findings)
    return method


METHODS = {method.name: method for method in map(_load, _SELECTABLE)}
"""Those that `analysis.method` can name. The first is the default."""
CROSSCHECK = _load("crosscheck:Crosscheck")
"""A command of its own, for a study of any method."""
_ALL = METHODS | {CROSSCHECK.name: CROSSCHECK}
FINDINGS = {name: method.findings for name, method in _ALL.items()}


def method_named(name: str) -> Method[Findings]:
    return _ALL[name]
