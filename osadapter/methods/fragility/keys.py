"""The study's [fragility] table."""

from typing import Annotated, Literal, Self

from pydantic import AliasChoices, Field, field_validator, model_validator

from ...core.study_table import AnyCase, Positive, Table
from ...motions.period_keys import OfPair, Period, Periods
from ...study.schema import Study
from ..method import own_keys


class Fragility(Table):
    measure: Annotated[Literal["pga", "epa", "sa", "sa-avg"], AnyCase]
    levels: Annotated[tuple[Positive, ...], Field(min_length=2, max_length=100)] | None = None
    highest: float | None = Field(None, ge=0.1, le=1000)  # up to which capacities are sought, in g
    period: Period | None = None
    periods: Periods | None = None
    component: OfPair = None
    modelling_dispersion: float | None = Field(
        None,
        ge=0,
        le=2,
        validation_alias=AliasChoices("modelling_dispersion", "modeling_dispersion"),
    )
    hazard: str | None = None
    years: Positive | None = None
    hazard_site: Annotated[int, Field(ge=1)] | str | tuple[float, float] | None = None
    hazard_column: int | str | None = None
    hazard_units: str | None = None
    hazard_years: Positive | None = None

    @field_validator("hazard", mode="before")
    @classmethod
    def _file(cls, given: object) -> object:
        if isinstance(given, list | tuple):
            raise ValueError("names a file, such as one with the columns 'PGA (g), annual rate'")
        return given

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.measure != "sa-avg" and (self.measure == "sa") != (self.period is not None):
            raise ValueError(
                'period is needed with measure = "sa", and goes with no "pga" or "epa"'
            )
        if self.periods and (self.period or self.measure != "sa-avg"):
            raise ValueError('periods goes with measure = "sa-avg", in the place of period')
        if self.levels and list(self.levels) != sorted(set(self.levels)):
            raise ValueError("levels must rise")
        if self.levels and self.highest:
            raise ValueError(
                "highest ends the search for capacities, and with levels there is none"
            )
        if self.years and not self.hazard:
            raise ValueError("years needs a hazard curve")
        return self


class FragilityKeys(Table):
    fragility: Fragility | None = None

    @model_validator(mode="after")
    def _given_if_chosen(self) -> Self:
        study = own_keys(self, Study)
        excitation, is_chosen = study.excitation, study.analysis.method == "fragility"
        if is_chosen and not (self.fragility and excitation):
            raise ValueError("fragility: this method needs [fragility] and [excitation]")
        if not (excitation and (own := excitation.levels)):
            return self
        if not (is_chosen and self.fragility):
            raise ValueError('excitation.record: a level goes with method = "fragility"')
        if len(own) < 2 or not all(any(s.level for s in one) for one in excitation.record or ()):
            raise ValueError("excitation.record: give every record a level, of two or more")
        if self.fragility.highest or list(self.fragility.levels or own) != own:
            raise ValueError(
                "fragility: the records have their own levels; remove levels or highest"
            )
        return self
