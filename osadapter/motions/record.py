"""A record, the channels that readers find, and units of acceleration."""

import re
import unicodedata
from dataclasses import dataclass

from ..problem import Floats

G = 9.80665
PLAUSIBLE_G = (0.005, 4.0)  # for the peak of a strong motion
LENGTHS = {"m": 1.0, "cm": 0.01, "mm": 0.001, "in": 0.0254, "ft": 0.3048}
UNITS = {"g": G, "mg": G / 1000, "gal": 0.01} | {f"{n}/s2": m for n, m in LENGTHS.items()}

_PER_SECOND_SQUARED = re.compile(
    r"(?<![a-z])(m|cm|mm|in|ft)\s*(?:/\s*s(?:ec)?\s*(?:(?:\^|\*\*)?\s*2|/\s*s(?:ec)?)|[ .·]?s\^?-2)"
)
_NAMED = re.compile(
    r"(?<![a-z])(gal)s?(?![a-z])"
    r"|(?:^|[(\[_/,]\s*|\b(?:in|of|are)\s+|units?\s*[:=]?\s*|单位\s*:?\s*|acc\w*\.?\s+)"
    r"(m?g)(?:'?s)?(?=\s*$|\s*[)\],;]|\.(?:\s|$))"
)


@dataclass(frozen=True)
class Record:
    """One component of ground acceleration in m/s², from t = 0 at steps of `dt` seconds."""

    acceleration: Floats
    dt: float
    name: str = ""
    format: str = ""
    channel: str = ""
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class Channel:
    """What a file itself says; None where it is silent."""

    values: Floats
    dt: float | None
    units: str | None
    name: str = ""
    warnings: tuple[str, ...] = ()


def units_in(text: str) -> set[str]:
    """The keys of UNITS that a heading names."""
    text = unicodedata.normalize("NFKC", text).lower().replace("−", "-")
    found = {f"{match[1]}/s2" for match in _PER_SECOND_SQUARED.finditer(text)}
    found |= {match[1] or match[2] for match in _NAMED.finditer(text)}
    return {"cm/s2" if name == "gal" else name for name in found}
