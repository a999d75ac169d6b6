"""Looking at the running model, so that a sample that has collapsed can be ended."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ..core.problem import Response
from .combining import Combination
from .readings import Finder, Readings, poll

_SURELY = 1 + 1e-9  # the recorders have the last word, and may round otherwise


class CollapseWatch:
    def __init__(
        self, ops: Any, finder: Finder, responses: Sequence[Response], bounds: Mapping[int, float]
    ) -> None:
        # OpenSees does not know an absolute acceleration, so that is judged after the analysis.
        known = {i: bound for i, bound in bounds.items() if not needs_ground(responses[i])}
        self._ops, self._bounds = ops, _SURELY * np.array(list(known.values()))
        self._combination = Combination([responses[i] for i in known])
        self._readings = Readings(list(map(finder.find, self._combination.plain)))

    def has_collapsed(self) -> bool:
        if not len(self._bounds):
            return False
        table = np.array([[poll(self._ops, channel) for channel in self._readings.channels]])
        return bool((np.abs(self._combination.of(self._readings.of(table))) > self._bounds).any())


def needs_ground(response: Response) -> bool:
    return any(one.quantity == "absolute-acceleration" for one in (response, *response.parts))
