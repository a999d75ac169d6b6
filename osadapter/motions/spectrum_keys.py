"""The keys that give a spectrum, for synthetic records and for scaling real ones."""

import re
from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, model_validator

from ..core.study_table import AnyCase, Positive, Table
from .period_keys import Period

_CODES = {
    "gb50011": "gb50011(2010)?",
    "asce7": "asce7(16|22)?",
    "ec8": "ec8|eurocode8|en19981(:?2004)?",
}
NATIONAL_KEYS = ("soil_factor", "tb", "tc", "td")
_NEEDED: dict[str | None, tuple[str, ...]] = {
    "asce7": ("sds", "sd1", "tl"),
    "ec8": ("ag", "ground"),
}
_OWN_KEYS = {
    "asce7": _NEEDED["asce7"],
    "ec8": (*_NEEDED["ec8"], "spectrum_type", *NATIONAL_KEYS),
    None: ("column", "units"),
}


class SpectrumKeys(Table):
    KEY: ClassVar[str]  # in [excitation], for messages

    spectrum: str = "gb50011"  # or asce7, ec8, or a file
    tg: float = Field(0.55, ge=0.1, le=2)
    alpha_max: Positive = 0.5
    damping: float = Field(0.05, gt=0, lt=0.5)
    sds: Positive | None = None
    sd1: Positive | None = None
    tl: Positive | None = None
    ag: Positive | None = None
    ground: Annotated[Literal["a", "b", "c", "d", "e"] | None, AnyCase] = None
    spectrum_type: Literal[1, 2] | None = None
    soil_factor: Positive | None = None
    tb: Positive | None = None
    tc: Positive | None = None
    td: Positive | None = None
    column: int | str | None = None
    units: str | None = None

    @property
    def code(self) -> str | None:
        """gb50011, asce7 or ec8; None for a file."""
        name = re.sub(r"[\s_-]", "", self.spectrum.lower())
        return next((code for code, names in _CODES.items() if re.fullmatch(names, name)), None)

    @model_validator(mode="after")
    def _fits_the_spectrum(self) -> Self:
        given = set(self.model_dump(exclude_none=True))
        if missing := [key for key in _NEEDED.get(self.code, ()) if key not in given]:
            raise ValueError(f"the spectrum {self.code} needs {', '.join(missing)}")
        for code, keys in _OWN_KEYS.items():
            if code != self.code and (wrong := [key for key in keys if key in given]):
                other = f'spectrum = "{code}"' if code else "a spectrum from a file"
                raise ValueError(f"{wrong[0]} goes with {other}")
        if self.code == "asce7" and self.damping != 0.05:
            raise ValueError("ASCE 7 gives its spectrum for a damping of 0.05 only")
        return self


class ScaleTo(SpectrumKeys):
    KEY = "scale_to"

    spectrum: str
    periods: tuple[Period, Period] | None = None
    rule: Annotated[Literal["asce7", "ec8", "gb50011"] | None, AnyCase] = None

    @model_validator(mode="after")
    def _nothing_assumed(self) -> Self:
        if self.code == "gb50011" and not {"tg", "alpha_max"} <= self.model_fields_set:
            raise ValueError("the spectrum gb50011 needs tg, alpha_max")
        if not (self.code or self.rule):
            raise ValueError('a spectrum from a file needs a rule: "asce7", "ec8" or "gb50011"')
        return self
