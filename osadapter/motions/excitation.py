"""The study's [excitation] table."""

import math
import os
import re
from typing import Annotated, Any, Literal, Self

from pydantic import AliasChoices, BeforeValidator, Field, field_validator, model_validator

from ..core.study_table import AnyCase, Positive, Table, as_list

MAX_POINTS = 1_000_000
MAX_SYNTHETIC_POINTS = 20_000_000
Envelope = Literal["constant", "single", "two-packets"]
Direction = Annotated[int, Field(ge=1, le=3)]
_PROCESS_KEYS = {
    *("intensity", "omega", "damping", "duration", "envelope", "filter_omega", "filter_damping")
}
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


def _sources(value: Any) -> Any:
    """Each entry of a suite as a list of its components' tables."""
    if value is None:
        return None
    return [list(map(_source, as_list(entry))) for entry in as_list(value)]


def _source(item: Any) -> Any:
    if not isinstance(item, dict | Source | str | os.PathLike):
        raise ValueError("a record is a file's name; save the values to a file first")
    return item if isinstance(item, dict | Source) else {"file": item}


class Source(Table):
    file: str
    units: str | None = None
    dt: Positive | None = None
    channel: int | str | None = None
    scale: float = 1.0

    @field_validator("scale")
    @classmethod
    def _not_zero(cls, scale: float) -> float:
        if not scale:
            raise ValueError("must not be zero")
        return scale


class Synthetic(Table):
    spectrum: str = "gb50011"  # or asce7, ec8, or a file
    tg: float = Field(0.55, ge=0.1, le=2)
    alpha_max: Positive = 0.5
    damping: float = Field(0.05, gt=0, lt=0.5)
    count: int = Field(1, ge=1, le=2000)
    duration: float = Field(30.0, ge=5, le=300)
    dt: float = Field(0.01, ge=0.002, le=0.02)
    envelope: Annotated[Envelope, AnyCase] = "single"
    ratios: tuple[Positive, Positive, Positive] = (1.0, 0.85, 0.65)  # of the components
    seed: int = Field(1, ge=0)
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


class Excitation(Table):
    record: Annotated[tuple[tuple[Source, ...], ...] | None, BeforeValidator(_sources)] = Field(
        None, validation_alias=AliasChoices("record", "records")
    )
    synthetic: Synthetic | None = None
    process: Annotated[Literal["kanai-tajimi", "white-noise"] | None, AnyCase] = None
    units: str | None = None
    dt: Positive | None = None
    channel: int | str | None = None
    direction: Annotated[tuple[Direction, ...], BeforeValidator(as_list)] = (1,)
    vertical: Direction | None = None  # the model's; by default it is told from the model
    scale: float | str = 1.0
    pga: Positive | None = None
    epa: Positive | None = None
    epa_definition: Literal["band", "0.2s"] = "band"
    sa: Positive | None = None
    period: Positive | None = None
    length_unit: Annotated[Literal["m", "cm", "mm", "in", "ft"], AnyCase] = "m"
    free_vibration: float = Field(0.0, ge=0, le=1000)
    intensity: Positive | None = None
    omega: Positive | None = None
    damping: Positive | None = None
    duration: Positive | None = None
    envelope: Annotated[Envelope | None, AnyCase] = None
    filter_omega: Positive | None = None
    filter_damping: Positive | None = None

    @property
    def target(self) -> float | None:
        """The PGA, EPA or Sa that the motions are scaled to."""
        return self.pga or self.epa or self.sa

    @property
    def process_step(self) -> float:
        return self.dt or 0.01 / math.ceil(max(self.omega or 0, 20) / 20)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if [self.record or None, self.synthetic, self.process].count(None) != 2:
            raise ValueError("give exactly one of record, synthetic and process")
        given = set(self.model_dump(exclude_defaults=True))
        if self.process:
            soil = {"omega", "damping"}
            needed = {"intensity", "duration"} | (soil if self.process == "kanai-tajimi" else set())
            if {"filter_omega", "filter_damping"} & given:
                needed |= {"filter_omega", "filter_damping"}
            foreign = {"units", "channel", "pga", "epa", "sa", "free_vibration"} | soil - needed
            if missing := sorted(needed - given):
                raise ValueError(f"this process needs {' and '.join(missing)}")
            points = (self.duration or 0) / self.process_step
            if not 2 <= points <= MAX_POINTS or len(self.direction) > 1:
                raise ValueError(f"a process has one direction, and 2 to {MAX_POINTS:,} points")
        else:
            foreign = _PROCESS_KEYS | ({"units", "dt", "channel"} if self.synthetic else set())
        if self.synthetic:
            points = self.synthetic.count * self.synthetic.duration / self.synthetic.dt
            if points * len(self.direction) > MAX_SYNTHETIC_POINTS:
                raise ValueError(
                    f"synthetic: count x duration / dt may be at most {MAX_SYNTHETIC_POINTS:,} "
                    "over all components"
                )
        if wrong := sorted(given & foreign):
            raise ValueError(f"{wrong[0]} does not apply to this kind of excitation")
        if len(given & {"pga", "epa", "sa"}) > 1 or ("sa" in given) != ("period" in given):
            raise ValueError("scale to one of pga, epa and sa; sa goes with period")
        if not self.direction or len(set(self.direction)) != len(self.direction):
            raise ValueError("direction lists each of 1, 2 and 3 at most once")
        return self
