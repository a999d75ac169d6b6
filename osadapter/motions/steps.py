"""The time step of a record: as its header states it, or as its column of times has it."""

import re
from collections.abc import Sequence
from decimal import Decimal

import numpy as np

from ..core.files import parse_number
from ..core.problem import Floats
from ..errors import InputError
from ..tables.units import normalised

LONGEST_STEP = 0.5
_NUMBER = r"(?P<number>1\s*/\s*\d+|\d*[.,]?\d+(?:[ed][-+]?\d+)?)(?!\d|\.\d)"
_NO_TIME = r"(?!\s*(?:[-~]\s*\d|to\b|%|(?:[kcm]?m|g|gal)(?![a-z])))"  # a range, or another unit
_UNIT = r"(?:\s*[(\[]?\s*(?:in\s+)?(?P<{}>ms|msec|s|secs?|hz|sps)(?![a-z])\s*[)\]]?)?"
_IS = r"[\s\"',;]*(?:[:=为是]|is|of|at)?[\s\"',;]*"
_STEP_NAMES = (
    r"(?<![a-z])(?:d_?t|[δ∆△]\s*t|delta[ _-]?t?|(?:time[ _-]?)?step(?:[ _-]?size)?|increment|"
    r"intervals?|spacing|sampl\w+[ _](?:period|time)|(?:equally )?spaced|every|^\W*d(?=\s*:))"
    r"|间隔|間隔|步长|增量|采样周期|時間刻み"
)
_RATE_NAMES = (
    r"sampl\w*[ _-]?(?:rate|freq\w*)|sampled|(?<![a-z])(?:fs|sps)(?![a-z])|采样频?率|取樣率|每s"
)
_LABELLED = _UNIT.format("before") + _IS + _NUMBER + _NO_TIME + _UNIT.format("after")
_STEPS = (
    re.compile(f"(?:{_STEP_NAMES}){_LABELLED}"),
    re.compile(
        rf"(?<![\d.]){_NUMBER}{_UNIT.format('after')}[\s=,;:]*"
        r"(?:time[ _-]?)?(?:intervals?|steps?|increments?|spacing|dt)(?![a-z]|\W*[\d:=])"
    ),
    re.compile(r"\d\s+(?P<number>\d*\.\d+)\s+[\d.]+\s*\(\d+f\d"),  # count, step, peak, format
)
_RATES = (
    re.compile(f"(?:{_RATE_NAMES}){_LABELLED}"),
    re.compile(rf"(?<![\d.]){_NUMBER}\s*(?:sps|(?:samples|points|pts)\s*(?:/|per|a)\s*s(?:ec)?\b)"),
)
_EARLIER = re.compile(r"(?:original|before|原始).*?(?=[;),，]\D|resampl|\bto\b|$)|from \d+\s*hz")
_BARE_RATE = re.compile(r"(?<![\d.-])(\d+)\s*hz")
_FILTER = re.compile(r"filter|pass|cut|corner|band|nyquist|natural|instr|sensor|[lh]p\b|滤波|截止")
_SLOWEST_BARE_RATE = 50  # a lower frequency is more likely that of the motion


def stated_steps(header: Sequence[str]) -> list[float]:
    """Each different step that the text states, as a step or as a rate of sampling."""
    found, bare = [], []
    for line in (_EARLIER.sub("", normalised(line)) for line in header):
        found += [_seconds(match) for pattern in _STEPS for match in pattern.finditer(line)]
        rates = [_number(match) for pattern in _RATES for match in pattern.finditer(line)]
        found += [1 / rate for rate in rates if rate]
        if not _FILTER.search(line):
            bare += [1 / int(n) for n in _BARE_RATE.findall(line) if int(n) >= _SLOWEST_BARE_RATE]
    steps: list[float] = []
    for step in [step for step in found if 0 < step <= LONGEST_STEP] or bare:
        if not any(same_step(step, earlier) for earlier in steps):
            steps.append(step)
    return steps


def same_step(one: float, other: float) -> bool:
    return abs(one - other) <= 1e-3 * abs(other)


def _number(match: re.Match[str]) -> float:
    top, _, bottom = match["number"].partition("/")
    return (parse_number(top) or 0.0) / (parse_number(bottom) or 1.0)


def _seconds(match: re.Match[str]) -> float:
    unit = match.groupdict().get("after") or match.groupdict().get("before") or "s"
    if unit in ("hz", "sps"):
        return 1 / (_number(match) or np.inf)
    return _number(match) / (1000 if unit.startswith("ms") else 1)


def even_step(times: Floats, lines: Sequence[int]) -> float:
    """The step of a column of times, allowing for the rounding of its print."""
    if len(times) < 2:
        raise InputError("at least two rows are needed")
    step = float(times[-1] - times[0]) / (len(times) - 1)
    printed = [Decimal(repr(time)) for time in times[-21:-1].tolist()]
    resolution = 10.0 ** min(int(time.as_tuple().exponent) for time in printed)
    allowed = min(max(1.01 * resolution, 0.01 * step), 0.45 * step)
    gaps, drift = np.diff(times), np.abs(times - times[0] - step * np.arange(len(times)))
    if step <= 0 or np.abs(gaps - step).max() > allowed or drift.max() > allowed:
        worst = int(np.abs(gaps - np.median(gaps)).argmax())
        raise InputError(
            f"line {lines[worst + 1]}: the time column is uneven: a step of {gaps[worst]:g} "
            f"among steps of {np.median(gaps):g}"
        )
    # The plainest step that the printed times allow.
    plain = [
        candidate
        for n in range(1, 12)
        for candidate in (round(step, n), 1 / max(round(1 / step), 1))
    ]
    return next((c for c in plain if abs(c - step) * (len(times) - 1) <= allowed), step)
