"""From one Tcl command to the OpenSeesPy commands that do the same."""

from collections.abc import Callable, Sequence
from itertools import count, pairwise

from ..commands import SETTINGS
from . import loads, members
from .analyses import Analyses
from .kinds import ALIASES, AS_THEY_ARE, KINDS
from .nodes import Nodes
from .words import Call, Untranslated, Word, flattened, numbers, options, spread, typed

_SPARE_TAGS = 900_000_001  # from here on, for what Tcl leaves without a tag
_BUILDERS = ("basic", "Basic", "BasicBuilder", "basicBuilder")
_PLANES = ("fixX", "fixY", "fixZ")
_OF_FIBRES = ("patch", "layer", "fiber")
_COUNTS = {"quad": 11, "rect": 7, "circ": 9}  # of a patch's values


class Translator:
    """For one run of a script. A command that it does not know raises Untranslated."""

    def __init__(self, split: Callable[[str], Sequence[str]]) -> None:
        """`split` is Tcl's own way to take a list apart."""
        self._split, self._tags = split, count(_SPARE_TAGS)
        self._nodes, self._analyses = Nodes(), Analyses()
        self._rules: dict[members.Rule, int] = {}
        # Older scripts give a fibre section in space its torsion later, in an Aggregator.
        self._without_torsion: dict[int, list[Call]] = {}
        self._held: list[Call] | None = None
        self._calls: list[Call] = []
        self._has_diaphragm = False
        self.has_body = False  # the last command ends in a body, which is to run next

    @classmethod
    def commands(cls) -> set[str]:
        own = (name.removeprefix("on_") for name in dir(cls) if name.startswith("on_"))
        return {*own, *KINDS, *AS_THEY_ARE}

    def translate(self, name: str, words: Sequence[Word]) -> list[Call]:
        self._calls, self.has_body = [], False
        try:
            self._dispatch(name, list(words))
        except (IndexError, KeyError, TypeError, ValueError):
            raise Untranslated("its arguments are too few, or of the wrong kind") from None
        return self._calls

    def _dispatch(self, name: str, words: list[Word]) -> None:
        if words and words[0] in ALIASES.get(name, ()):
            words[0] = ALIASES[name][words[0]]
        if own := getattr(self, f"on_{name}", None):
            own(*words)
        else:
            self._as_it_is(name, *words)

    def _as_it_is(self, name: str, *words: Word) -> None:
        if name in KINDS:
            self._require_kind(name, words[0])
        if name in SETTINGS:
            self._calls += self._analyses.setting(name, words)
            return
        if name in _PLANES:
            self._nodes.note_plane(_PLANES.index(name), words)
        call = (name, tuple(spread(words)) if name in KINDS else words)
        (self._held if self._held is not None and name in _OF_FIBRES else self._calls).append(call)

    def _require_kind(self, name: str, kind: Word) -> None:
        if kind not in KINDS[name]:
            raise Untranslated("")

    def on_wipe(self, *_: Word) -> None:
        self._nodes.forget()
        self._has_diaphragm = False
        self._rules, self._without_torsion, self._analyses = {}, {}, Analyses()
        self._as_it_is("wipe")

    def on_wipeAnalysis(self, *_: Word) -> None:
        self._analyses = Analyses()
        self._as_it_is("wipeAnalysis")

    def on_analysis(self, kind: str, *words: Word) -> None:
        self._require_kind("analysis", kind)
        self._calls += self._analyses.analysis(kind, words)

    def on_constraints(self, kind: str, *words: Word) -> None:
        """OpenSeesPy 3.7 ends its process on Lagrange with a diaphragm. Both are exact."""
        if kind == "Lagrange" and self._has_diaphragm:
            kind, words = "Transformation", ()
        self._as_it_is("constraints", kind, *words)

    def on_rigidDiaphragm(self, *words: Word) -> None:
        self._has_diaphragm = True
        self._as_it_is("rigidDiaphragm", *words)

    def on_eigen(self, *words: Word) -> None:
        self._calls += self._analyses.eigen(words)

    def on_analyze(self, *words: Word) -> None:
        self._calls += self._analyses.analyze(words)

    def on_model(self, builder: str, *words: Word) -> None:
        if builder not in _BUILDERS:
            raise Untranslated("")
        given = {str(flag).lower(): value for flag, value in pairwise(words)}
        self._calls.append(self._nodes.model(given["-ndm"], given.get("-ndf")))

    def on_node(self, tag: int, *words: Word) -> None:
        self._calls.append(self._nodes.node(tag, words))

    def on_fix(self, tag: int, *flags: Word) -> None:
        self._calls.append(self._nodes.fix(tag, flags))

    def on_load(self, *words: Word) -> None:
        if len(numbers(words)) < len(words):
            raise Untranslated("today's OpenSees takes no flag here; use loadConst, or a pattern")
        self._as_it_is("load", *words)

    def on_nodeCoord(self, tag: int, *axis: Word) -> None:
        numbered = ("xyz".index(one.lower()) + 1 if isinstance(one, str) else one for one in axis)
        self._as_it_is("nodeCoord", tag, *numbered)

    def on_system(self, kind: str, *options: Word) -> None:
        """The options tune the solver's memory and pivots."""
        self._as_it_is("system", kind)

    def on_remove(self, kind: str, *words: Word) -> None:
        if kind == "sp":
            self._nodes.note_release(words)
        if kind != "recorder":  # they all go at the takeover
            self._as_it_is("remove", kind, *words)

    def on_patch(self, kind: str, *words: Word) -> None:
        self._as_it_is("patch", kind, *words[: _COUNTS.get(kind)])

    def on_section(self, kind: str, tag: int, *words: Word) -> None:
        self._held = None
        if kind in ("Fiber", "fiberSec", "NDFiber"):
            flags = options(words[:-1], {"-GJ": 1, "-torsion": 1, "-noCentroid": 0})
            kind, self.has_body = "NDFiber" if kind == "NDFiber" else "Fiber", True
            if self._nodes.dimensions < 3:  # there OpenSeesPy reads one flag only
                flags = {flag: [] for flag in flags.keys() & {"-noCentroid"}}
            call = ("section", (kind, tag, *flattened(flags)))
            if (
                self._nodes.dimensions == 3
                and kind == "Fiber"
                and not flags.keys() & {"-GJ", "-torsion"}
            ):
                self._held = self._without_torsion[tag] = [call]
            else:
                self._calls.append(call)
        elif kind == "Aggregator" and "-section" in words:
            self._aggregate(tag, list(words))
        else:
            self._as_it_is("section", kind, tag, *words)

    def _aggregate(self, tag: int, words: list[Word]) -> None:
        """OpenSeesPy's fibre section must have torsion, so it gets the Aggregator's."""
        at = words.index("-section")
        if (inner := words[at + 1]) in self._without_torsion:
            added = dict(zip(words[1:at:2], words[0:at:2], strict=True))
            if "T" not in added:
                self._require_torsion([inner])
            (_, (kind, _, *flags)), *fibres = self._without_torsion[inner]
            inner, torsion = next(self._tags) if len(added) > 1 else tag, added.pop("T")
            self._calls += [("section", (kind, inner, "-torsion", torsion, *flags)), *fibres]
            if not added:
                return
            words = [*(word for pair in added.items() for word in pair[::-1]), "-section", inner]
        self._as_it_is("section", "Aggregator", tag, *words)

    def _require_torsion(self, sections: Sequence[Word]) -> None:
        for tag in self._without_torsion.keys() & sections:
            raise Untranslated(
                f"the fibre section {tag} has no torsion, and each version of OpenSees assumes "
                "another. Give it -GJ"
            )

    def on_element(self, kind: str, *words: Word) -> None:
        if kind in members.BEAM_COLUMNS:
            self._calls.append(members.beam_column(kind, words, self._integration))
        elif kind == "zeroLength":
            self._calls.append(members.zero_length(words, self._nodes.dimensions))
        else:
            self._require_torsion(words[3:4] if kind == "zeroLengthSection" else ())
            self._as_it_is("element", kind, *words)

    def _integration(self, rule: members.Rule) -> int:
        if rule not in self._rules:
            self._require_torsion(members.sections_of(rule))
            self._rules[rule] = next(self._tags)
            self._calls.append(("beamIntegration", (rule[0], self._rules[rule], *rule[1:])))
        return self._rules[rule]

    def on_block2D(self, *words: Word) -> None:
        for name, own in members.block(words, self._nodes.dimensions):
            self._dispatch(name, own)

    def on_block3D(self, *words: Word) -> None:
        self._as_it_is("block3D", *spread(words))

    def on_timeSeries(self, *words: Word) -> None:
        self._calls.append(loads.series(words))

    def _series_tag(self, given: Word) -> int:
        if isinstance(given, int):
            return given
        tag = next(self._tags)
        self._calls.append(loads.series(typed(self._split(given)), tag))
        return tag

    def on_pattern(self, *words: Word) -> None:
        call, self.has_body = loads.pattern(words, self._series_tag)
        self._calls.append(call)

    def on_groundMotion(self, *words: Word) -> None:
        self._calls.append(loads.ground_motion(words, self._series_tag))
