"""Drawing a structure on a sheet whose coordinates are inches."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection

from ...core.problem import Floats
from ...results.plots.structure import Part, Structure
from .outlines import Outlines
from .shading import BOUNDED, NO_LIMIT, UNKNOWN, Shade

STRIP = 0.13  # inches, of the bar beside a storey
_MANY, _VERY_MANY = 150, 4000  # elements, from which lines are thin; from which they are pixels
_NUMBERED = 24  # places, up to which nodes show their tags
TIE = "#3f9b6e"
_FACE, _GHOST, _MODE = "#e3e3e3", "#c8c8c8", "#1f5fa8"


@dataclass(frozen=True)
class Scene:
    axes: Axes
    structure: Structure
    outlines: Outlines
    view: Floats
    scale: float
    origin: Floats

    def on_sheet(self, places: Floats) -> Floats:
        return np.asarray(places @ self.view[:2].T * self.scale + self.origin)

    @cached_property
    def at_rest(self) -> Floats:
        return self.on_sheet(self.structure.places)

    @property
    def _weight(self) -> float:
        return 0.55 if len(self.structure.layout.elements) > _MANY else 1.1

    def draw_shaded(self, shades: Mapping[Part, Shade]) -> dict[Part, Floats]:
        """Returns the point on the sheet at which each part may be labelled."""
        colours = {p.tags[0]: shade.colour for p, shade in shades.items() if p.kind == "element"}
        anchors = self._storeys(
            {p: one for p, one in shades.items() if p.kind == "storey"}, colours
        )
        places, outlines = self.structure.places, self.outlines
        self._faces(places, _FACE, colours)
        self._lines(places, [t for t in outlines.lines if t not in colours], NO_LIMIT, self._weight)
        for colour in dict.fromkeys(colours.values()):
            tags = [tag for tag, own in colours.items() if own == colour and tag in outlines.lines]
            is_crowd = colour in (BOUNDED, UNKNOWN) and len(tags) > _MANY
            self._lines(places, tags, colour, 0.7 if is_crowd else 1.4 + 1.3 * self._weight)
        ties = [self.on_sheet(self.structure.at(pair)) for pair in self.ties]
        self.axes.add_collection(LineCollection(ties, colors=TIE, lw=0.7, ls="--"), False)
        plain = [row for tag, row in outlines.points.items() if tag not in colours]
        self.mark(plain, "o", 3.2 * self._weight**0.5, "w", "0.35", "link of no length")
        hidden = [p for p in shades if p.kind == "storey" and self._rises(p) and p not in anchors]
        anchors |= {p: self._anchor(p) for p in shades if p not in anchors and p not in hidden}
        dots = [part for part in shades if self._is_point(part)]
        if dots:
            fills, size = [shades[part].colour for part in dots], 55 * self._weight
            x, y = np.transpose([anchors[part] for part in dots])
            self.axes.scatter(x, y, size, fills, edgecolors="0.2", linewidths=0.5, zorder=6)
        self._supports()
        self._number_nodes()
        return anchors

    def draw_mode(self, moved: Floats) -> None:
        every, rest = list(self.outlines.lines), self.structure.places
        self._faces(rest, "none", {}, _GHOST)
        self._lines(rest, every, _GHOST, 0.8 * self._weight)
        self._faces(moved, "#cfe0f3", {}, _MODE)
        self._lines(moved, every, _MODE, 1.2 * self._weight)
        if len(moved) <= 4 * _NUMBERED and not self.outlines.faces:
            self.axes.plot(*self.on_sheet(moved).T, "o", ms=2.5, color=_MODE, zorder=4)
        self._supports()

    @cached_property
    def ties(self) -> list[tuple[int, int]]:
        """Those that can be seen."""
        pairs = self.structure.layout.ties
        return [pair for pair in pairs if np.ptp(self.structure.at(pair), axis=0).any()]

    def mark(
        self, rows: Sequence[int], marker: str, size: float, fill: str, edge: str, label: str
    ) -> None:
        if rows:
            x, y = self.at_rest[list(rows)].T
            drop = size / 144 if marker in "^s" else 0.0  # a support stands under its node
            self.axes.plot(
                x, y - drop, marker, ms=size, mfc=fill, mec=edge, mew=0.7, label=label, zorder=5
            )

    def _anchor(self, part: Part) -> Floats:
        places, element = self.structure.places, part.tags[0]
        if part.kind == "element" and element in self.outlines.lines:
            path = self.on_sheet(self.outlines.path(element, places))
            return np.asarray(path[len(path) // 2 - 1 : len(path) // 2 + 1].mean(axis=0))
        return np.asarray(self.on_sheet(self.structure.at(self.structure.nodes_of(part))).mean(0))

    def _is_point(self, part: Part) -> bool:
        if part.kind == "element":
            return part.tags[0] in self.outlines.points
        return part.kind == "node" or not self._rises(part)

    def _rises(self, storey: Part) -> bool:
        return bool(np.ptp(self.structure.at(storey.tags)[:, -1]))

    def _storeys(
        self, shades: Mapping[Part, Shade], members: Mapping[int, str]
    ) -> dict[Part, Floats]:
        """Bars to the right, further out if they span others. A plane frame is filled."""
        places, spans = self.structure.places, dict[tuple[float, float], Part]()
        corner = places[self.at_rest[:, 0].argmax()].copy()

        def up(height: float) -> float:
            corner[-1] = height
            return round(float(self.on_sheet(corner)[1]), 3)

        for part in filter(self._rises, shades):  # the likeliest comes last, and stays
            low, high = sorted(map(up, self.structure.at(part.tags)[:, -1]))
            spans[low, high] = part
        left, right = self.at_rest[:, 0].min(), self.at_rest[:, 0].max()
        has_pf = any(shade.best.pf is not None for shade in shades.values())
        fills = has_pf and places.shape[1] == 2 and not members and right - left > 3 * STRIP
        right += max(self.outlines.aside.values(), default=0.0) * self.scale
        lanes, boxes, anchors = defaultdict[int, list[tuple[float, float]]](list), [], {}
        for low, high in sorted(spans, key=lambda span: span[1] - span[0]):
            lane = 0
            while any(low < top and bottom < high for bottom, top in lanes[lane]):
                lane += 1
            lanes[lane].append((low, high))
            start = right + STRIP * (1 + 1.4 * min(lane, 2))
            end, start = start + STRIP, left - STRIP if fills and not lane else start
            boxes.append([(start, low), (end, low), (end, high), (start, high)])
            anchors[spans[low, high]] = np.array([end, (low + high) / 2])
        colours = [shades[part].colour for part in anchors]
        bars = PolyCollection(boxes, facecolors=colours, edgecolors="w", linewidths=0.8, zorder=0)
        self.axes.add_collection(bars, False)
        return anchors

    def _lines(self, places: Floats, tags: list[int], colour: str, width: float) -> None:
        """As one path, which is far quicker to write than many."""
        gap = np.full((1, places.shape[1]), np.nan)
        if parts := [part for tag in tags for part in (self.outlines.path(tag, places), gap)]:
            x, y = self.on_sheet(np.vstack(parts)).T
            self.axes.plot(x, y, color=colour, lw=width, solid_capstyle="round", zorder=3)

    def _faces(
        self, places: Floats, fill: str, colours: Mapping[int, str], edge: str = NO_LIMIT
    ) -> None:
        """From the back to the front. Coloured ones come last, so that none is hidden."""
        faces = [(tag, face) for tag, face in self.outlines.outer_faces() if tag not in colours]
        depth, sheet = places @ self.view[2], self.on_sheet(places)
        faces.sort(key=lambda one: depth[one[1]].mean())
        faces += [(tag, face) for tag in colours for face in self.outlines.faces.get(tag, ())]
        if faces:
            fills = [colours.get(tag, fill) for tag, _ in faces]
            drawn = PolyCollection([sheet[face] for _, face in faces], lw=0.4, zorder=2)
            drawn.set(facecolor=fills, edgecolor=edge, rasterized=len(faces) > _VERY_MANY)
            self.axes.add_collection(drawn, False)

    def _supports(self) -> None:
        layout, kinds = self.structure.layout, defaultdict[str, list[int]](list)
        for tag, dofs in layout.fixed.items():
            along = set(range(1, len(layout.nodes[tag]) + 1))
            turns = {3} if len(along) == 2 else {4, 5, 6}
            kind = "part" if along - set(dofs) else "pin" if turns - set(dofs) else "fixed"
            kinds[kind].append(self.structure.rows[tag])
        size = 8 if len(kinds["fixed"] + kinds["pin"]) <= 30 else 4
        small = 5 if len(kinds["part"]) <= 30 else 2.5
        self.mark(kinds["part"], "^", small, "w", "0.3", "held in some directions")
        self.mark(kinds["pin"], "^", size, "k", "k", "held along every axis")
        self.mark(kinds["fixed"], "s", 0.85 * size, "k", "k", "fixed, also against turning")

    def _number_nodes(self) -> None:
        tags = defaultdict[tuple[float, ...], list[str]](list)
        for tag, place in zip(self.structure.rows, self.at_rest.round(2).tolist(), strict=True):
            tags[tuple(place)].append(str(tag))
        spots = np.array(list(tags))
        if len(tags) > _NUMBERED or max(map(len, tags.values())) > 2:
            return
        apart = np.abs(spots[:, None] - spots) / (0.35, 0.11)
        if (apart.max(axis=2) < 1).sum() > len(spots):  # two would overlap
            return
        self.axes.plot(*spots.T, "o", ms=2.5, color="0.2", zorder=4)
        for (x, y), names in tags.items():
            box = {"fc": "w", "ec": "none", "pad": 0.6, "alpha": 0.85}
            text = ", ".join(names)
            self.axes.text(x - 0.06, y + 0.05, text, size=6.5, ha="right", bbox=box, zorder=7)
