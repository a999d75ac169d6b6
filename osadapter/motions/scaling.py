"""The factor of each component of each record."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from ..core.cautions import Caution
from ..errors import InputError, listed
from ..tables.units import G
from .applied import AppliedMotion
from .code_scaling import SpectrumFit, rule_of, scale_suite
from .excitation import Excitation
from .intensity import Intensity
from .period_keys import FirstPeriod
from .record import Record
from .suite import Component
from .target_spectrum import target_spectrum

_LARGE = 4  # the usual bound in selecting records


class Scaling:
    """With a measure, `factors` bring each record to 1 g of it."""

    def __init__(
        self,
        table: Excitation,
        folder: Path,
        records: list[list[Component]],
        vertical: int,
        first_period: FirstPeriod,
    ) -> None:
        self._horizontal = [i for i, one in enumerate(table.direction) if one != vertical]
        self._first = next(iter(self._horizontal), 0)
        self.intensity = Intensity.of_table(table, first_period)
        self.target = target_spectrum(table.scale_to, folder) if table.scale_to else None
        self.fit: SpectrumFit | None = None
        self.warnings: list[Caution] = []
        if self.intensity:
            wholes = [self._to_unit(self.intensity, components) for components in records]
        elif table.scale_to and self.target:
            usual = rule_of(table.scale_to).of_pair if len(self._horizontal) == 2 else "first"
            component = table.component or usual
            suite = [self._measured(components, component) for components in records]
            found, self.fit, of_fit = scale_suite(
                suite, component, table.scale_to, self.target, first_period
            )
            wholes, self.warnings = found.tolist(), [*self.target.how.warnings, *of_fit]
        else:
            if table.component:
                raise InputError("excitation.component: it needs a measure to scale the records by")
            self.factors = [[one.scale for one in components] for components in records]
            return
        self.factors = [
            [whole * (one.scale / abs(components[self._first].scale)) for one in components]
            for whole, components in zip(wholes, records, strict=True)
        ]
        if scaled := sum(abs(components[self._first].scale) != 1 for components in records):
            measure = self.intensity.measure if self.intensity else "spectrum"
            text = (
                f"Each record is scaled to the same {measure}, which overrules the scale factors "
                f"of {scaled} record(s)."
            )
            self.warnings.append(Caution("scale-factors-overruled", text))

    def _to_unit(self, intensity: Intensity, components: list[Component]) -> float:
        if not (size := intensity.of(self._measured(components, intensity.component))):
            raise InputError(f"{components[0].record.name}: a record of zeros cannot be scaled")
        return G / size

    def _measured(self, components: list[Component], component: str) -> list[Record]:
        """The first horizontal component, or both in their given ratio."""
        if component == "first":
            return [components[self._first].record]
        if len(self._horizontal) != 2:
            raise InputError(
                f'component = "{component}" is of a pair, so excitation.direction must list two '
                f"horizontal directions, not {len(self._horizontal)}"
            )
        unit = abs(components[self._first].scale)
        pair = (components[i] for i in self._horizontal)
        return [
            replace(one.record, acceleration=one.record.acceleration * (one.scale / unit))
            for one in pair
        ]


def large_factors(
    applied: Sequence[AppliedMotion], times: float = 1.0, when: str = ""
) -> list[Caution]:
    """Of real records, if each is multiplied by `times` as well."""
    largest: dict[int, tuple[float, str]] = {}
    for one in applied:
        if one.format != "synthetic" and (factor := abs(one.factor or 0) * times) > _LARGE:
            largest.setdefault(one.motion, (factor, one.name))
    if not largest:
        return []
    each = [f"{name} by {factor:.3g}" for factor, name in sorted(largest.values(), reverse=True)]
    text = (
        f"{len(each)} record(s) are scaled by more than {_LARGE}{when}: {listed(each)}. A weak "
        "motion scaled so far is unlike a strong one in its spectrum and duration, and can bias "
        "the demands. Prefer stronger records."
    )
    return [Caution("large-scale-factor", text)]
