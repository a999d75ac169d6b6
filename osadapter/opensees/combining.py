"""From the plain quantities that OpenSees gives to the responses, resultants among them."""

from collections.abc import Sequence

import numpy as np

from ..core.problem import Floats, Response


class Combination:
    def __init__(self, responses: Sequence[Response]) -> None:
        self.plain = [part for response in responses for part in response.parts or (response,)]
        self._factors = np.array([part.factor for part in self.plain])
        self._starts = np.cumsum([0, *(len(response.parts) or 1 for response in responses)])
        self._resultants = [i for i, response in enumerate(responses) if response.parts]

    def of(self, plain: Floats) -> Floats:
        """(instants, responses), from a column for each of `self.plain` without its factor."""
        scaled: Floats = plain * self._factors
        starts = self._starts
        if not self._resultants:
            return scaled
        values: Floats = scaled[:, starts[:-1]]
        for i in self._resultants:
            values[:, i] = np.linalg.norm(scaled[:, starts[i] : starts[i + 1]], axis=1)
        return values
