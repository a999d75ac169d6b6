"""What a suite of records says of other records like them.

A score, such as ln(capacity / demand), is negative in failure. It is taken to be the sum of two
normal terms: one for the record, of which the suite is an independent sample, and one for the
variables. The intervals are those of that model's generalised pivotal quantities (Krishnamoorthy
and Mathew, 2004). They rest on the spread of the scores, and so say something even where no record
fails. Once ten records' worth of failures are seen, they are counted, and no shape is assumed.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Self

import numpy as np
import scipy  # which loads `optimize` only when it is used
from numpy.typing import NDArray
from scipy.special import chdtri, ndtr, ndtri, stdtrit

from ._arrays import Floats
from .sampling import binomial_interval

Interval = tuple[float, float]
Risk = Callable[[Floats, Floats], Floats]
"""From the mean and the standard deviation of the score over all records and variables."""

_ENOUGH = 10  # failures, or records' worth of them, to count
_MANY = 10  # samples of one record, that show its own scatter
_MOST_SHIFT = 4  # standard deviations of the variables' term
_DRAWS = 2003
_ENDS = [50, 1952]  # of the middle 95% of those
_MOST_RECORDS = 100_000


@cache
def _pivots(freedom: int) -> tuple[Floats, Floats]:
    """Fixed, evenly spread draws of a standard normal, and of a variance over its estimate."""
    even = (np.arange(_DRAWS) + 0.5) / _DRAWS
    golden = (np.arange(_DRAWS) * (math.sqrt(5) - 1) / 2 + 0.5 / _DRAWS) % 1
    return ndtri(golden), freedom / chdtri(freedom, even)


@dataclass(frozen=True)
class RecordScatter:
    """How a score scatters over two or more records, and so what other records would give.

    A score is negative in failure, as ln(capacity / demand) is. Start with `of_samples`, and read
    `pf_interval`.
    """

    means: Floats  # (records,), over the variables
    within: float  # the standard deviation that the variables cause under one record
    noise: float = 0.0  # the share of that variance which is left in a mean of few samples
    failed: Floats | None = None  # (records,), each one's own Pf, where it was counted
    betas: Floats | None = None  # then also its own β, if it has many samples

    @classmethod
    def of_samples(cls, scores: Floats, records: NDArray[np.int64]) -> Self:
        """From each random sample's score and record.

        `records` numbers the records from 0, with none left out.
        """
        counts = np.bincount(records)
        means = np.bincount(records, scores) / counts
        squares = float(np.sum((scores - means[records]) ** 2))
        within = math.sqrt(squares / max(len(scores) - len(counts), 1))
        failures = np.bincount(records, scores < 0)
        failed = failures / counts if failures.sum() >= _ENOUGH else None
        betas = None
        if failed is not None and counts.min() >= _MANY:
            spreads = np.sqrt(np.bincount(records, (scores - means[records]) ** 2) / (counts - 1))
            if spreads.all():
                is_counted = np.minimum(failures, counts - failures) >= 3
                betas = np.where(is_counted, -ndtri(failed), means / spreads)
        return cls(means, within, float(np.mean(1 / counts)), failed, betas)

    def matching(self, known: Interval) -> Self:
        """Shifted as little as gives a Pf within `known` for the suite itself.

        That allows for variables whose term is not normal, which the method has measured.
        """
        reach, pf = _MOST_SHIFT * self.within, self._suite_pf(0.0)
        target = min(max(pf, known[0]), known[1])
        if target == pf or not reach:
            return self
        shift = reach if target < pf else -reach
        if (self._suite_pf(shift) - target) * (pf - target) < 0:
            shift = scipy.optimize.brentq(
                lambda x: self._suite_pf(x) - target, 0, shift, xtol=1e-4 * reach
            )
        return replace(self, means=self.means + shift)

    def _each_pf(self, shift: float) -> Floats:
        spread = self.within * math.sqrt(1 - self.noise)
        shifted = self.means + shift
        return np.asarray(ndtr(-shifted / spread) if spread else shifted < 0, float)

    def _suite_pf(self, shift: float) -> float:
        return float(self._each_pf(shift).mean())

    @cached_property
    def each_pf(self) -> Floats:
        """(records,): Pf under each, as counted, or else from the scores' spread."""
        return self._each_pf(0.0) if self.failed is None else self.failed

    @cached_property
    def _normal_fits(self) -> list[tuple[float, float]]:
        """The mean and standard deviation of `means`; and those that its worst records suggest.

        Demands often have a longer upper tail than a lognormal one. The second fit follows that.
        """
        count = len(self.means)
        fits = [(float(self.means.mean()), float(self.means.std(ddof=1)))]
        worst = min(math.ceil(count / 2), max(_ENOUGH, count // 10))
        if worst >= 3:
            scores = ndtri((np.arange(worst) + 0.625) / (count + 0.25))  # Blom's
            lowest, offsets = np.sort(self.means)[:worst], scores - scores.mean()
            slope = float(offsets @ lowest / (offsets @ offsets))
            fits.append((float(lowest.mean() - slope * scores.mean()), slope))
        return fits

    def interval(self, risk: Risk, records: int | None = None) -> Interval:
        """The 95% interval of `risk(mean, std)`, which must grow as the scores fall.

        Its arguments are arrays of the score's mean and standard deviation. With `records`, the
        interval is as it would be from a suite of that many with the same spread.
        """
        records = records or len(self.means)
        normal, ratio = _pivots(records - 1)
        ends = []
        for centre, spread in self._normal_fits:
            between = spread**2 * ratio
            std = np.sqrt(between + (1 - self.noise) * self.within**2 + 1e-24)
            draws = risk(centre + normal * np.sqrt(between / records), std)
            ends.append(np.partition(draws, _ENDS)[_ENDS])
        return float(ends[0][0]), float(max(high for _, high in ends))

    def pf_interval(self, records: int | None = None) -> Interval:
        """The 95% interval of Pf over all records like these."""
        if counted := self._counted_interval(records or len(self.means)):
            return counted
        low, high = self.interval(lambda mean, std: -mean / std, records)
        found = float(ndtr(low)), float(ndtr(high))
        if self.betas is None:
            return found
        # A record may fail often through its scatter and not its mean.
        return spanning(found, RecordScatter(self.betas, 1.0).pf_interval(records))

    def _counted_interval(self, records: int) -> Interval | None:
        """Korn and Graubard's, for clustered samples. None unless many records fail, and hold."""
        each = self.each_pf
        if min(map(_worth, (each, 1 - each))) < _ENOUGH or not (variance := each.var(ddof=1)):
            return None
        pf, caution = float(each.mean()), (1.96 / stdtrit(records - 1, 0.975)) ** 2
        independent = min(caution * records * pf * (1 - pf) / variance, 1e6 / pf)
        return binomial_interval(pf * independent, independent)

    def records_to_halve(self) -> int | None:
        """About how many records would halve the width of `pf_interval`; None if no suite would."""
        low, high = self.pf_interval()
        records = len(self.means)
        while records < _MOST_RECORDS and high > low:
            records = math.ceil(1.15 * records)
            ends = self.pf_interval(records)
            if ends[1] - ends[0] <= (high - low) / 2:
                return records if records < 20 else int(float(f"{records:.2g}"))
        return None

    def quantile_interval(self, probability: float) -> Interval:
        """The 95% interval of the score that this share of all samples lies below."""
        expected = probability * len(self.means)
        if expected < _ENOUGH:
            low, high = self.interval(lambda mean, std: -mean - ndtri(probability) * std)
            return -high, -low
        # So many records lie beyond it that they show where it is, normal or not.
        least, most = binomial_interval(expected, len(self.means))
        return self._suite_quantile(least), self._suite_quantile(most)

    def _suite_quantile(self, probability: float) -> float:
        reach = 8 * self.within + 1e-9
        ends = self.means.min() - reach, self.means.max() + reach
        return float(scipy.optimize.brentq(lambda x: self._suite_pf(-x) - probability, *ends))


def spanning(first: Interval, second: Interval) -> Interval:
    """The interval that holds both."""
    return min(first[0], second[0]), max(first[1], second[1])


def _worth(shares: Floats) -> float:
    """The number of records that would carry this sum, if they carried it evenly."""
    if not shares.any():
        return 0.0
    scaled = shares / shares.max()
    return float(scaled.sum() ** 2 / (scaled @ scaled))
