"""From `excitation.synthetic` to records that match its spectrum."""

from dataclasses import replace
from functools import lru_cache
from pathlib import Path

from .excitation import Synthetic
from .suite import Component
from .synthetic import matched_motion
from .target_spectrum import TargetSpectrum, target_spectrum


class SyntheticSuite:
    def __init__(self, table: Synthetic, folder: Path, components: int) -> None:
        target = target_spectrum(table, folder)
        self.hashes, self.read_as = target.hashes, [target.how]
        self.warnings = list(target.how.warnings)
        self.records = _synthesise(table, target, components)


@lru_cache(maxsize=4)
def _synthesise(table: Synthetic, target: TargetSpectrum, components: int) -> list[list[Component]]:
    def one(index: int, component: int) -> Component:
        seed = [table.seed, index, component]
        record = matched_motion(
            target.at, table.duration, table.dt, seed, table.damping, table.envelope
        )
        scaled, name = record.acceleration * table.ratios[component], f"synthetic {index + 1}"
        return Component(replace(record, acceleration=scaled, name=name, format="synthetic"))

    return [[one(index, c) for c in range(components)] for index in range(table.count)]
