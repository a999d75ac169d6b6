"""A motion that a suite holds twice makes its records look more alike than they are."""

from collections.abc import Iterator

import numpy as np

from ..core.cautions import Caution
from ..errors import listed
from ..motions.shaking import GroundMotions
from ..motions.spectra import response_spectrum
from ..study.case import Case

_PERIODS = np.geomspace(0.2, 3, 16)
_ALIKE = 0.03  # the scatter of one spectrum's logarithm about the other's


def repeated_records(case: Case) -> Iterator[Caution]:
    """By the shape of their spectra, which survives another format, step, start or scale."""
    excitation, shaking = case.study.excitation, case.shaking
    if not (excitation and excitation.record and isinstance(shaking, GroundMotions)):
        return
    records = [components[0].record for components in shaking.records]
    spectra = np.array([response_spectrum(one, _PERIODS).displacement for one in records])
    levels = shaking.levels(np.arange(len(records)))  # one record may serve several
    shapes, pairs = np.log(np.maximum(spectra, 1e-300)), []
    for i in range(1, len(records)):
        alike = (shapes[:i] - shapes[i]).std(axis=1) < _ALIKE
        if len(twins := np.flatnonzero(alike & (levels[:i] == levels[i]))):
            pairs.append(f"{records[twins[0]].name} and {records[i].name}")
    if pairs:
        yield Caution(
            "records-repeated",
            f"These seem to be one motion: {listed(list(dict.fromkeys(pairs)))}. The interval for "
            "other records takes each as a fresh draw, and so may be far too narrow.",
        )
