"""The study's [design] table."""

from typing import Self

from pydantic import Field, model_validator

from ..core.study_table import Positive, Table


class Design(Table):
    parameter: str = Field(min_length=1)  # or a variable, for its mean; or any dotted key
    between: tuple[float, float]
    target_beta: float = Field(gt=0, le=8)
    step: Positive | None = None  # between the values that can be built

    @model_validator(mode="after")
    def _is_a_range(self) -> Self:
        low, high = self.between
        if low >= high:
            raise ValueError("between is the least value and then the greatest")
        if self.step and self.step > high - low:
            raise ValueError("step must fit into between")
        return self
