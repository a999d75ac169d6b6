"""A response's `unit` only labels it. One that is not the model's points to a wrong limit."""

import re
from collections.abc import Iterator

from ..core.cautions import Caution
from ..study.case import Case
from ..tables.units import LENGTHS, G, normalised

_NAMES = {"inch": "in", "inches": "in", "feet": "ft", "foot": "ft", "meter": "m", "metre": "m"}
_NO_MODELS = {  # no consistent set of units has these
    "g": "g",
    "g's": "g",
    "gs": "g",
    "mm/m": "mm/m",
    "mg": "thousandths of g",
    "%g": "per cent of g",
    "%": "per cent",
    "percent": "per cent",
    "‰": "per mille",
    "mrad": "milliradians",
    "deg": "degrees",
    "degrees": "degrees",
    "°": "degrees",
}


def unit_labels(case: Case) -> Iterator[Caution]:
    study, responses = case.study, case.responses
    model = study.excitation.length_unit if study.excitation else None
    tables = {i: name for name, tags in responses.groups.items() for i in tags.values()}
    labels = {
        tables.get(i, name): units.label
        for i, (name, units) in enumerate(zip(responses.names, responses.units, strict=True))
        if not units.is_converted
    }
    for name, label in labels.items():
        unit = re.sub(r"[\s()\[\]]", "", normalised(label))
        length = "cm" if unit == "gal" else re.sub(r"/(s|sec)(\^?2|/s)?$", "", unit)
        length = _NAMES.get(length, length)
        if unit in _NO_MODELS:
            wrong = f"the model does not give {_NO_MODELS[unit]}"
            if _NO_MODELS[unit] == "g" and model:
                wrong += f": 1 g is {G / LENGTHS[model]:.4g} {model}/s²"
        elif model and length in LENGTHS and length != model:
            wrong = f"the model's unit of length is taken as {model} (excitation.length_unit)"
        else:
            continue
        yield Caution(
            "unit-label",
            f"{name} is labelled '{label}', but {wrong}. A unit only labels: the response and its "
            "limit are in the model's own units, and nothing was converted. Use convert_to.",
        )
