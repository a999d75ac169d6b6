"""The methods that a study can name. Each takes a case's solvers and gives an `Answer`."""

from collections.abc import Callable

from ..running.backends import Backends
from .answer import Answer
from .bounds import bounds
from .form import form
from .fragility import fragility
from .kolmogorov import kolmogorov
from .moments import fourth_moment
from .rare_events import importance, subset
from .sensitivity import sensitivity
from .simulation import monte_carlo
from .two_solver import two_solver

METHODS: dict[str, Callable[[Backends], Answer]] = {
    "fourth-moment": fourth_moment,
    "monte-carlo": monte_carlo,
    "kolmogorov": kolmogorov,
    "bounds": bounds,
    "form": form,
    "sorm": form,
    "importance": importance,
    "subset": subset,
    "two-solver": two_solver,
    "sensitivity": sensitivity,
    "fragility": fragility,
}
