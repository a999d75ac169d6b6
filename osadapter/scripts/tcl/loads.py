"""Time series, patterns and ground motions. In Tcl, a series may be given where it is used."""

from collections.abc import Callable, Sequence

from .words import Call, Untranslated, Word, flattened, numbers, options, spread

# Each with the number of values that precede its flags.
_SERIES = {
    "Constant": 0,
    "Linear": 0,
    "Path": 0,
    "Rectangular": 2,
    "Trig": 3,
    "Pulse": 3,
    "Triangle": 3,
}
_OTHER_NAMES = {"Series": "Path", "Sine": "Trig", "SineSeries": "Trig"}
_PARTS = ("-accel", "-vel", "-disp")
_SPELLINGS = {
    "-acceleration": "-accel",
    "-velocity": "-vel",
    "-displacement": "-disp",
    "-initialVel": "-vel0",
    "-factor": "-fact",
    "-integrator": "-int",
    "-dtIntegrator": "-dtInt",
    "-deltaT": "-dtInt",
}

TagOf = Callable[[Word], int]
"""From a series as a command gives it, a tag or a list, to its tag."""


def series(words: Sequence[Word], spare_tag: int | None = None) -> Call:
    """With `spare_tag`, it is given inline, where a tag of its own means nothing."""
    kind, *rest = spread(words)
    kind = _OTHER_NAMES.get(kind, str(kind).removesuffix("Series"))
    if kind not in _SERIES:
        raise Untranslated(f"the series '{words[0]}' is not")
    has_tag = len(numbers(rest)) > _SERIES[kind]
    if spare_tag is None and not has_tag:
        raise Untranslated("the series needs a tag")
    rest = ["-dt" if word == "-dT" else word for word in rest]
    return "timeSeries", (kind, rest[0] if spare_tag is None else spare_tag, *rest[has_tag:])


def pattern(words: Sequence[Word], tag_of: TagOf) -> tuple[Call, bool]:
    """The call, and whether the last word is a body of commands."""
    kind, tag, *rest = words
    if kind in ("MultipleSupport", "MultiSupport", "MultipleExcitation"):
        return ("pattern", ("MultipleSupport", tag)), bool(rest)
    if kind not in ("Plain", "UniformExcitation"):
        raise Untranslated("")
    first, *rest = rest
    has_body = len(rest) % 2 == 1  # each flag has one value
    if kind == "Plain":
        flags = _flags(rest[: len(rest) - has_body], ("-fact",), tag_of)
        return ("pattern", (kind, tag, tag_of(first), *flags)), has_body
    flags = _flags(rest[: len(rest) - has_body], (*_PARTS, "-vel0", "-fact"), tag_of)
    if "-accel" not in flags:
        raise Untranslated("a uniform excitation needs -accel")
    return ("pattern", (kind, tag, first, *flags)), has_body


def ground_motion(words: Sequence[Word], tag_of: TagOf) -> Call:
    tag, kind, *rest = words
    if kind == "Interpolated":
        return "groundMotion", tuple(words)
    if kind not in ("Plain", "Series"):
        raise Untranslated(f"the kind '{kind}' is not")
    flags = _flags(rest, (*_PARTS, "-int", "-dtInt", "-fact"), tag_of)
    return "groundMotion", (tag, "Plain", *flags)


def _flags(words: Sequence[Word], known: Sequence[str], tag_of: TagOf) -> list[Word]:
    found = options([_SPELLINGS.get(word, word) for word in words], dict.fromkeys(known, 1))
    return flattened(found | {part: [tag_of(found[part][0])] for part in _PARTS if part in found})
