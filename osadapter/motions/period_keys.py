"""Periods in a study: in seconds, or as multiples of the model's first, such as "0.2 T1"."""

import re
from collections.abc import Callable
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from ..core.study_table import AnyCase, Positive

FirstPeriod = Callable[[], float]
"""It builds the model, so it is called only if a period needs it."""

_OF_FIRST = re.compile(r"\s*(?:(\d*\.?\d+)\s*[*x×]?\s*)?t_?1\s*", re.IGNORECASE)


def _checked(given: Any) -> Any:
    if not isinstance(given, str):
        return given
    if match := _OF_FIRST.fullmatch(given):
        if not float(match[1] or 1):
            raise ValueError("must be above 0")
        return given
    try:
        return float(given)
    except ValueError:
        raise ValueError(f'is in seconds, or "T1", or such as "0.2 T1"; not {given!r}') from None


Period = Annotated[Positive | str, BeforeValidator(_checked)]
Periods = Annotated[tuple[Period, ...], Field(min_length=2, max_length=1000)]
OfPair = Annotated[Literal["first", "geomean", "rotd50", "rotd100"] | None, AnyCase]
"""How the two horizontal components give one intensity."""


def in_seconds(period: float | str, first: FirstPeriod) -> float:
    if isinstance(period, str) and (match := _OF_FIRST.fullmatch(period)):
        return float(match[1] or 1) * first()
    return float(period)
