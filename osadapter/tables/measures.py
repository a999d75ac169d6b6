"""The measure of intensity that a heading or a title names."""

import re
from dataclasses import dataclass

from .headings import Heading
from .vocabulary import Quantity

_NUMBER = r"(\d*\.?\d+)"
_ACCELERATIONS = (Quantity.ACCELERATION, Quantity.PGA, Quantity.EPA, Quantity.SA)
_OTHERS = (Quantity.OTHER_MEASURE, Quantity.VELOCITY_OR_DISPLACEMENT)
_A_PERIOD = rf"(?:period|周期|(?<![a-z])t_?1?(?![a-z]))\s*(?:\(s\))?\s*(?:[=:,为]|of)?\s*{_NUMBER}"
_DAMPING = r"(?:damping(?: ratio)?|阻尼比?|[ξζ]|(?<![a-z])(?:xi|zeta|h(?=\s*=\s*0\.[012])))"


@dataclass(frozen=True)
class Measure:
    """A measure of intensity. Of Sa, the period and the damping are None unless they are stated."""

    quantity: Quantity
    period: float | None = None
    damping: float | None = None

    def __str__(self) -> str:
        if self.quantity is Quantity.OTHER_MEASURE:
            return "another measure"
        if self.quantity is Quantity.AVERAGE_SA:
            return "average Sa"
        name = "Sa" if self.quantity is Quantity.SA else self.quantity.name
        period = "" if self.period is None else f" at {self.period:g} s"
        return name + period + ("" if self.damping is None else f", {self.damping:.0%} damped")

    def fits(self, wanted: "Measure") -> bool:
        """Within 1%, which the rounding of a period may take."""
        pairs = ((self.period, wanted.period), (self.damping, wanted.damping))
        near = all(a is None or b is None or abs(a - b) <= 0.0101 * b for a, b in pairs)
        return self.quantity is wanted.quantity and near


def measure_of(heading: Heading) -> Measure | None:
    if heading.named(*_OTHERS) or (
        heading.implied(*_OTHERS) and not heading.named(*_ACCELERATIONS)
    ):
        return Measure(Quantity.OTHER_MEASURE)
    if heading.named(Quantity.AVERAGE_SA):
        return Measure(Quantity.AVERAGE_SA)
    # Sd is Eurocode 8's design acceleration too; only a unit of acceleration shows that.
    if re.match(r"s_?d(?![a-z])", heading.text) and not heading.acceleration():
        return Measure(Quantity.OTHER_MEASURE)
    # A table of uniform hazard heads its columns by the period alone.
    if alone := re.fullmatch(rf"\s*(?:t\s*=\s*)?{_NUMBER}\s*s(?:ec)?\s*(?:[(\[].*)?", heading.text):
        return Measure(Quantity.SA, float(alone[1]))
    kind = heading.named(Quantity.EPA, Quantity.SA, Quantity.PGA)
    if kind is not Quantity.SA:
        return Measure(kind) if kind else None
    period = _period_of_sa(heading.text)
    return Measure(Quantity.PGA) if period == 0 else Measure(kind, period, damping_of(heading))


def measure_in_title(line: str) -> Measure | None:
    """A period alone, as in "T = 0.2 s", is that of Sa."""
    heading = Heading((line,))
    measure = measure_of(heading)
    if measure == Measure(Quantity.PGA) and re.search(r"[=:]\s*\d|\d\s*g(?:al)?\b", heading.text):
        return None  # a level of design
    period = re.search(rf"(?<!return ){_A_PERIOD}\s*(?:s(?:ec)?(?![a-z])|$)", heading.text)
    if period and not measure and "特征" not in heading.text and float(period[1]) <= 10:
        return Measure(Quantity.SA, float(period[1]))
    return measure


def damping_of(heading: Heading) -> float | None:
    patterns = (
        rf"{_NUMBER}\s*%[\s-]*(?:damp|阻尼)",
        rf"{_DAMPING}\s*(?:\(%\))?\s*(?:[=:,;为]|of)?\s*{_NUMBER}\s*%?",
        rf"sa\s*[(\[][^)\]]*[,;]\s*{_NUMBER}\s*%\s*[)\]]",  # Sa(T, 2%)
    )
    if not (found := next(filter(None, (re.search(p, heading.text) for p in patterns)), None)):
        return None
    return float(found[1]) / (100 if "%" in found[0] or float(found[1]) >= 1 else 1)


def _period_of_sa(text: str) -> float | None:
    if usgs := re.search(r"sa_?(\d+)p(\d+)", text):
        return float(f"{usgs[1]}.{usgs[2]}")
    if (hertz := re.search(rf"{_NUMBER}[\s-]*hz", text)) and float(hertz[1]):
        return 1 / float(hertz[1])
    if milliseconds := re.search(rf"{_NUMBER}\s*ms(?![a-z^\d-])", text):
        return float(milliseconds[1]) / 1000
    if re.match(r"s_?s\b", text):
        return 0.2  # ASCE 7's name
    text = re.sub(r"(?<=\d),(?=\d+\s*s)", ".", text)
    patterns = (
        rf"(?<![\d.^/]){_NUMBER}[\s-]*s(?:ecs?)?(?![a-z])",
        rf"(?<![a-z])t_?1?\s*=\s*{_NUMBER}",
        rf"(?<![a-z])(?:p?s_?a|^s)\s*[(\[_@ -]?\s*{_NUMBER}(?![\d.]|\s*(?:%|g|m|cm|[x×*^]))",
        rf"\({_NUMBER}\)",
    )
    found = (re.search(pattern, text) for pattern in patterns)
    return next((float(match[1]) for match in found if match), None)
