"""Nodes and supports. Tcl takes some slips in these commands that OpenSeesPy refuses."""

from collections.abc import Sequence

from .words import Call, Untranslated, Word, flattened, numbers, options

_USUAL_DOFS = {1: 1, 2: 3, 3: 6}


class Nodes:
    def __init__(self) -> None:
        self.dimensions = self._dofs = 0
        self._places: dict[int, Sequence[float]] = {}
        self._fixed: dict[int, list[bool]] = {}  # for each degree of freedom of each node

    def forget(self) -> None:
        self._places, self._fixed = {}, {}

    def model(self, dimensions: int, dofs: int | None) -> Call:
        self.dimensions, self._dofs = dimensions, dofs or _USUAL_DOFS[dimensions]
        return "model", ("basic", "-ndm", dimensions, "-ndf", self._dofs)

    def node(self, tag: int, words: Sequence[Word]) -> Call:
        """Numbers that it has no use for, such as a third coordinate, are passed over."""
        if not self.dimensions:
            raise Untranslated("no model command comes before it")
        dofs = words[words.index("-ndf") + 1] if "-ndf" in words else self._dofs
        counts = {"-ndf": 1, "-mass": dofs, "-disp": dofs, "-vel": dofs}
        given = {
            w: numbers(words[i + 1 :])[: counts[w]] for i, w in enumerate(words) if w in counts
        }
        self._places[tag], self._fixed[tag] = words[: self.dimensions], [False] * dofs
        return "node", (tag, *self._places[tag], *flattened(options(flattened(given), counts)))

    def fix(self, tag: int, flags: Sequence[Word]) -> Call:
        """It may give too few flags, and fix what is fixed already."""
        if tag not in self._fixed:  # of a block, or a mistake
            return "fix", (tag, *flags)
        if len(numbers(flags)) < len(flags):
            raise Untranslated("its flags must be numbers")
        fixed = self._fixed[tag]
        new = [int(i < len(flags) and flags[i] != 0 and not own) for i, own in enumerate(fixed)]
        self._fixed[tag] = [own or bool(now) for own, now in zip(fixed, new, strict=True)]
        return "fix", (tag, *new)

    def note_plane(self, axis: int, words: Sequence[Word]) -> None:
        """Of fixX, fixY or fixZ."""
        level, *flags = numbers(words)
        near = words[-1] if "-tol" in words else 1e-10
        for tag, place in self._places.items():
            if axis < len(place) and abs(place[axis] - level) < near:
                self.fix(tag, flags)

    def note_release(self, words: Sequence[Word]) -> None:
        """Of `remove sp`. One that goes by its own tag may be anywhere."""
        if len(words) < 2:
            self._fixed = {tag: [False] * len(own) for tag, own in self._fixed.items()}
        elif words[0] in self._fixed:
            self._fixed[words[0]][words[1] - 1] = False
