"""An analysis and its settings, which last otherwise in Tcl than in OpenSeesPy."""

from ..commands import NOT_DYNAMIC
from .words import Call, Word

_FIXED_AT_THE_START = ("constraints", "numberer")


class Analyses:
    """Each method gives the calls that leave OpenSeesPy as its command would leave Tcl."""

    def __init__(self) -> None:
        self._settings: dict[tuple[str, bool], Call] = {}  # a static integrator is kept apart
        self._kind: str | None = None  # of the analysis that OpenSeesPy has
        self._has_modes = False  # Tcl then has a transient analysis, if it had none
        self._is_behind = False  # a setting waits for the next analysis

    def setting(self, name: str, words: tuple[Word, ...]) -> list[Call]:
        self._settings[name, name == "integrator" and words[0] in NOT_DYNAMIC] = (name, words)
        if name in _FIXED_AT_THE_START and self._kind:  # OpenSeesPy would forget it
            self._is_behind = True
            return []
        return [(name, words)]

    def analysis(self, kind: str, words: tuple[Word, ...]) -> list[Call]:
        if kind == self._kind:
            return []
        calls = self._afresh(kind) if self._is_behind else []
        self._kind = kind
        return [*calls, ("analysis", (kind, *words))]

    def eigen(self, words: tuple[Word, ...]) -> list[Call]:
        """Without an analysis, OpenSeesPy fails in a second one."""
        calls = self._afresh(None) if self._has_modes and not self._kind else []
        self._has_modes = True
        return [*calls, ("eigen", words)]

    def analyze(self, words: tuple[Word, ...]) -> list[Call]:
        calls = self.analysis("Transient", ()) if self._has_modes and not self._kind else []
        return [*calls, ("analyze", words)]

    def _afresh(self, kind: str | None) -> list[Call]:
        """The integrator for this kind of analysis comes last."""
        self._is_behind = False
        order = sorted(self._settings, key=lambda key: key == ("integrator", kind == "Static"))
        return [("wipeAnalysis", ()), *(self._settings[key] for key in order)]
