"""The methods that a study can name. Each takes a case's solvers and gives an `Answer`."""

from collections.abc import Callable

from ..running.backends import Backends
from .answer import Answer
from .moments import fourth_moment
from .simulation import monte_carlo

METHODS: dict[str, Callable[[Backends], Answer]] = {
    "fourth-moment": fourth_moment,
    "monte-carlo": monte_carlo,
}
