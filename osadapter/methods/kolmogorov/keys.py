"""The method's keys of [analysis]."""

from typing import Annotated, Literal

from pydantic import Field

from ...core.study_table import AnyCase, Table

Averaging = Literal["none", "modal", "published"]


class AveragingKeys(Table):
    averaging: Annotated[Averaging | None, AnyCase] = None  # "none" wherever that applies
    grid: int | None = Field(None, ge=10, le=1000)
