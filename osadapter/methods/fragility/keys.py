"""The study's [fragility] table."""

from typing import Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from ...core.study_table import AnyCase, Positive, Table
from ...study.schema import Study
from ..method import own_keys


class Fragility(Table):
    measure: Annotated[Literal["pga", "epa", "sa"], AnyCase]
    levels: tuple[Positive, ...] = Field(min_length=2, max_length=100)
    period: Positive | None = None
    hazard: str | None = None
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
        if (self.measure == "sa") != (self.period is not None):
            raise ValueError('period is needed with measure = "sa", and only then')
        if list(self.levels) != sorted(set(self.levels)):
            raise ValueError("levels must rise")
        return self


class FragilityKeys(Table):
    fragility: Fragility | None = None

    @model_validator(mode="after")
    def _given_if_chosen(self) -> Self:
        study = own_keys(self, Study)
        if study.analysis.method == "fragility" and not (self.fragility and study.excitation):
            raise ValueError("fragility: this method needs [fragility] and [excitation]")
        return self
