"""Hazard curves with a row for each site, as OpenQuake and the USGS's nshmp-haz write them."""

import math
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..core.cautions import Caution
from ..core.files import parse_number
from ..errors import InputError
from ..tables.cells import delimiter_of, numbers, rows_of, split_line
from ..tables.headings import Heading, years_above
from ..tables.measures import Measure, measure_of
from ..tables.units import Unit, settle_acceleration
from ..tables.vocabulary import Quantity
from .hazard_columns import Curve, HazardKeys, require_measure

# OpenQuake heads a level "poe-0.1", or "PGA-0.1" where a file has several measures.
_OPENQUAKE_LEVEL = re.compile(r"(poe|PG[AVD]|AvgSA|\w*SA\(.*\))-(\S+)", re.IGNORECASE)
_MEASURE_IN_A_NAME = re.compile(r"(?<![A-Za-z])(PG[AV]|AvgSA|SA\d+P\d+|SA\([\d.]+\))(?![A-Za-z])")
_NEAR = 0.02  # degrees: about 2 km
_LISTED = 8


@dataclass(frozen=True)
class _Site:
    line: int
    names: list[str]
    place: tuple[float, float]  # longitude, latitude
    cells: list[str]

    def __str__(self) -> str:
        return " ".join([*self.names, "({:g}, {:g})".format(*self.place)])


def read_by_site(lines: list[str], path: Path, keys: HazardKeys) -> Curve | None:
    """None if the file is not of this kind."""
    delimiter = delimiter_of(lines)
    top = [split_line(line, delimiter) for line in lines[:20]]
    if (start := next((i for i, cells in enumerate(top) if _heads_sites(cells)), None)) is None:
        return None
    headings, levels = top[start], _levels(top[start])
    sites = _sites(lines, start, delimiter, headings)
    site, above, warnings = _choose(sites, keys.site), " ".join(lines[:start]), []
    tags = {tag for tag, _ in levels.values()}
    stated, where = _stated_measure(above, path)
    if tags - {"", "poe"}:
        measures = {tag: measure_of(Heading((tag,))) for tag in sorted(tags)}
        tag = next((t for t, m in measures.items() if m and m.fits(keys.measure)), min(tags))
        levels = {i: level for i, level in levels.items() if level[0] == tag}
        stated, where = measures[tag], "its headings"
    require_measure(stated, where, keys.measure)
    if not stated:
        warnings.append(
            Caution(
                "hazard-measure-assumed",
                f"the file does not name its measure, and was taken to be of {keys.measure}",
            )
        )
    from_openquake = tags != {""}
    unit = settle_acceleration(Unit("g") if from_openquake else None, keys.units, "hazard_units")
    is_probability = (
        from_openquake
        or keys.years not in (None, 1)
        or Heading((above,)).named(Quantity.PROBABILITY)
    )
    layout = "OpenQuake's" if from_openquake else "the USGS's"
    return Curve(
        np.array([level for _, level in levels.values()]),
        unit or Unit("g"),
        numbers([(site.line, [site.cells[i] for i in levels])]),
        Quantity.PROBABILITY if is_probability else Quantity.RATE,
        years_above(lines[:start])[0] if is_probability else None,
        "the site's row",
        [site.line] * len(levels),
        [f"{layout} layout", f"the site {site}", f"{keys.measure} in {unit or 'g'}"],
        warnings,
    )


def _heads_sites(cells: list[str]) -> bool:
    place = [_column(cells, kind) for kind in (Quantity.LONGITUDE, Quantity.LATITUDE)]
    return None not in place and len(_levels(cells)) > 1


def _column(headings: list[str], kind: Quantity) -> int | None:
    return next((i for i, text in enumerate(headings) if Heading((text,)).named(kind)), None)


def _levels(headings: list[str]) -> dict[int, tuple[str, float]]:
    """By column: what stands before the level in its heading, and the level."""
    levels = {}
    for i, heading in enumerate(headings):
        match = _OPENQUAKE_LEVEL.fullmatch(heading)
        if (level := parse_number(match[2] if match else heading)) is not None:
            levels[i] = (match[1].lower() if match else "", level)
    if tagged := {i: level for i, level in levels.items() if level[0]}:
        return tagged
    # "lon, -118.2, lat, 34.1" is no heading.
    return levels if levels and len(levels) == max(levels) - min(levels) + 1 else {}


def _sites(lines: list[str], start: int, delimiter: str, headings: list[str]) -> list[_Site]:
    place = [_column(headings, kind) or 0 for kind in (Quantity.LONGITUDE, Quantity.LATITUDE)]
    names = [i for i, text in enumerate(headings) if re.search("name|id", text, re.IGNORECASE)]
    sites = []
    for number, cells in rows_of(lines, delimiter):
        if number <= start + 1:
            continue
        if len(cells) != len(headings):
            raise InputError(f"line {number}: {len(cells)} value(s) under {len(headings)} headings")
        longitude, latitude = numbers([(number, [cells[i] for i in place])]).tolist()
        sites.append(_Site(number, [cells[i] for i in names], (longitude, latitude), cells))
    if not sites:
        raise InputError("the file lists no site")
    return sites


def _choose(sites: list[_Site], wanted: int | str | tuple[float, float] | None) -> _Site:
    found = sites
    if isinstance(wanted, int):
        found = sites[wanted - 1 : wanted]
    elif isinstance(wanted, str):
        found = [site for site in sites if wanted.lower() in map(str.lower, site.names)]
    elif wanted:
        nearest = min(sites, key=lambda site: math.dist(site.place, wanted))
        if math.dist(nearest.place, wanted) > _NEAR:
            raise InputError(
                f"hazard_site: no site lies at {list(wanted)}; the nearest is {nearest}"
            )
        found = [site for site in sites if site.place == nearest.place]
    if len(found) == 1:
        return found[0]
    listed = "; ".join(f"{number}: {site}" for number, site in enumerate(sites[:_LISTED], 1))
    problem = "choose one with hazard_site" if wanted is None else f"{len(found)} match {wanted!r}"
    raise InputError(
        f"the file has {len(sites)} sites, and {problem}. That key takes a number, a name or "
        f"[longitude, latitude]. The sites are {listed}{'; ...' if len(sites) > _LISTED else ''}"
    )


def _stated_measure(above: str, path: Path) -> tuple[Measure | None, str]:
    """The USGS names it only in the file's name or its folder's."""
    if imt := re.search(r"imt\s*=\s*['\"]*(\w+(?:\([^)]*\))?)", above, re.IGNORECASE):
        return measure_of(Heading((imt[1],))) or Measure(
            Quantity.OTHER_MEASURE
        ), f"its imt={imt[1]}"
    if measure := measure_of(Heading((above,))):
        return measure, "its title"
    for name in (path.name, *(folder.name for folder in path.parents[:2])):
        if match := _MEASURE_IN_A_NAME.search(name):
            return measure_of(Heading((match[1],))), f"the name '{name}'"
    return None, ""
