"""Refusing a case that a method cannot take."""

from ...errors import InputError
from ...study.case import Case


def require_margin(case: Case, dimension: int) -> None:
    if not dimension or not len(case.limits):
        raise InputError(f"{case.study.source}: this method needs a random variable and a limit")


def refuse_process(case: Case, method: str) -> None:
    if case.noise_size:
        raise InputError(
            f"{case.study.source}: analysis.method: {method} cannot take a random process, "
            'which has thousands of variables; use "monte-carlo" or "subset"'
        )
