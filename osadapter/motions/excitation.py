"""The study's [excitation] table."""

import math
import os
from typing import Annotated, Any, Literal, Self

from pydantic import AliasChoices, BeforeValidator, Field, field_validator, model_validator

from ..core.study_table import AnyCase, Positive, Table, as_list
from .period_keys import OfPair, Period, Periods
from .spectrum_keys import ScaleTo, SpectrumKeys

MAX_POINTS = 1_000_000
MAX_SYNTHETIC_POINTS = 20_000_000
Envelope = Literal["constant", "single", "two-packets"]
Direction = Annotated[int, Field(ge=1, le=3)]
_TARGETS = {"pga", "epa", "sa", "sa_avg", "scale_to"}
_PROCESS_KEYS = {
    *("intensity", "omega", "damping", "duration", "envelope", "filter_omega", "filter_damping")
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
    level: Positive | None = None  # the one level of [fragility] that it serves, in g

    @field_validator("scale")
    @classmethod
    def _not_zero(cls, scale: float) -> float:
        if not scale:
            raise ValueError("must not be zero")
        return scale


class Synthetic(SpectrumKeys):
    KEY = "synthetic"

    count: int = Field(1, ge=1, le=2000)
    duration: float = Field(30.0, ge=5, le=300)
    dt: float = Field(0.01, ge=0.002, le=0.02)
    envelope: Annotated[Envelope, AnyCase] = "single"
    ratios: tuple[Positive, Positive, Positive] = (1.0, 0.85, 0.65)  # of the components
    seed: int = Field(1, ge=0)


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
    sa_avg: Positive | None = None
    period: Period | None = None
    periods: Periods | None = None
    component: OfPair = None
    scale_to: ScaleTo | None = None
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
        return self.pga or self.epa or self.sa or self.sa_avg

    @property
    def levels(self) -> list[float]:
        """Those that records are meant for, rising."""
        return sorted({one.level for entry in self.record or () for one in entry if one.level})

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
            foreign = {"units", "channel", "free_vibration", "component", *_TARGETS} | soil - needed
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
        if len(given & _TARGETS) > 1 or not (self.sa_avg or bool(self.sa) == bool(self.period)):
            raise ValueError(
                "scale to one of pga, epa, sa, sa_avg and scale_to; sa goes with period"
            )
        if self.periods and (self.period or not self.sa_avg):
            raise ValueError("periods goes with sa_avg, in the place of period")
        if not self.direction or len(set(self.direction)) != len(self.direction):
            raise ValueError("direction lists each of 1, 2 and 3 at most once")
        return self
