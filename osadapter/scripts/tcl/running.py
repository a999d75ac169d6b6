"""One run of a Tcl script, in an interpreter of its own. This runs in a worker."""

import linecache
import os
import sys
import tempfile
from contextlib import suppress
from functools import cache
from itertools import pairwise
from pathlib import Path
from typing import Any

from ...core.problem import Program
from ...workers import sandbox
from ...workers.causes import last_lines, read_log
from ...workers.jobs import SampleError
from ..ahead import Lookout
from ..commands import Command
from ..values import Values
from ..watching import Stop, Watch
from . import sources
from .ahead import DryRun
from .availability import HOW_TO_GET, tcl_version
from .faults import locate
from .files import Files, found
from .kinds import IDLE
from .translation import Translator
from .words import FILE_FLAGS, Call, Untranslated, typed, value_of

_SAMPLE = "sample"  # the name of the interpreter, within the one that lasts
_RECORDERS = ("Node", "EnvelopeNode", "Element", "EnvelopeElement")
_BOUND = sorted({*Translator.commands(), *IDLE, "recorder"})
_PRELUDE = Path(__file__).with_name("prelude.tcl").read_text("utf-8")


@cache
def _host() -> tuple[Any, Path]:
    """The interpreter that makes each sample's, and the folder for the scripts' copies."""
    version, cause = tcl_version()
    if not version:
        raise SampleError(f"Tcl cannot be run here ({cause}). {HOW_TO_GET}")
    import tkinter

    tcl = tkinter.Tcl().tk
    if os.name != "nt" and sys.getfilesystemencoding() == "utf-8":
        tcl.eval("encoding system utf-8")
    tcl.eval("fconfigure stdout -buffering line")
    home = sandbox.current.home if sandbox.current else None
    return tcl, Path(tempfile.mkdtemp(dir=home)).resolve()


def run_tcl(program: Program, values: Values, watch: Watch) -> None:
    """Ends as a Python script does: by itself, by Stop or SystemExit, or by an error."""
    _Run(program, values, watch).run()


class _Run:
    def __init__(self, program: Program, values: Values, watch: Watch) -> None:
        self._program, self._values, self._watch = program, values, watch
        self._tcl, self._folder = _host()
        self._translator = Translator(self._tcl.splitlist)
        self._files = Files(self._tcl.eval("info library"))
        # By the name of each copy that Tcl runs: its lines, the user's file, and its sites.
        self._texts: dict[str, list[str]] = {}
        self._originals: dict[str, Path] = {}
        self._sites: list[tuple[Path, tuple[sources.Site, ...]]] = []
        self._end: BaseException | None = None
        self._dry_run: DryRun | None = None
        self._eigen: Any = ()

    def run(self) -> None:
        tcl, path = self._tcl, self._program.path
        tcl.createcommand("ask", self._ask)
        tcl.call("interp", "create", _SAMPLE)
        try:
            tcl.call("interp", "alias", _SAMPLE, "::osadapter::ask", "", "ask")
            tcl.call(_SAMPLE, "eval", _PRELUDE)
            tcl.call(_SAMPLE, "eval", ("foreach", "n", _BOUND, "::osadapter::bind $n"))
            script = (sandbox.current.twin(path) if sandbox.current else path).as_posix()
            tcl.call(_SAMPLE, "eval", ("lassign", (script, "", 0), "argv0", "argv", "argc"))
            tcl.call(_SAMPLE, "eval", "unset n")
            tcl.call("catch", (_SAMPLE, "eval", ("source", script)), "message", "options")
            if self._end is None and tcl.eval("dict get $options -code") == "1":
                self._end = self._tcl_error(tcl.eval("set message"))
        finally:
            tcl.call("interp", "delete", _SAMPLE)  # which closes the script's files
            tcl.deletecommand("ask")
            tcl.eval("catch {flush stdout}")
        if self._dry_run:  # whatever happened after the takeover is of no account
            raise Stop
        if self._end is not None:
            raise self._end

    def _ask(self, request: str, *words: str) -> Any:
        """Any fault ends the script, since a `catch` in it would go on with another model."""
        try:
            if self._end is None:
                return getattr(self, f"_on_{request}")(*words)
        except BaseException as error:
            self._end = error
        self._tcl.call("interp", "cancel", "-unwind", _SAMPLE)
        return ("", 0)

    def _on_exit(self, status: str) -> None:
        raise SystemExit(value_of(status))

    def _on_value(self, place: str, own: str) -> Any:
        number, index = map(int, place.split())
        path, sites = self._sites[number]
        site, value = sites[index], value_of(own)
        for target in site.targets:
            facts = (str(path), site.line, site.name, site.typed, site.derived)
            value = self._values.put(target, *facts, value)
        return sources.as_word(value) if self._values.given.keys() & site.targets else own

    def _on_files(self, copy: str, line: str, name: str, *words: str) -> tuple[str, ...]:
        self._files.is_pretending = bool(self._watch.takeover)
        try:
            if name != "source":
                return tuple(getattr(self._files, name)(*words))
            if self._files.is_library(words[-1]):
                return words
            return "-encoding", "utf-8", self._copy_of(Path(found(words[-1])).absolute())
        except (Untranslated, OSError, TypeError, IndexError) as error:
            cause = f"{words[-1]}: {error.strerror}" if isinstance(error, OSError) else error
            if isinstance(error, FileNotFoundError):  # the script may expect that, and catch it
                return words
            raise self._fault(copy, int(line), f"{name}: {cause}") from None

    def _copy_of(self, path: Path) -> str:
        """Tcl takes a script's lines and name from its file, so the changed text is saved."""
        path = Path(os.path.normpath(path))
        original = sandbox.current.original(path) if sandbox.current else path
        targets, own = self._program.targets, sources.read_lines(path, original)
        hooked, sites = sources.with_hooks(own, original, targets, len(self._sites))
        self._sites.append((original, sites))
        lines = list(hooked)
        for target in (one for one in targets if one.replaces is not None):
            for index, match in list(sources.typed_numbers(lines, original, target)):
                if "::osadapter::assign {" in lines[index][match.start() - 30 : match.start()]:
                    continue
                role, value = sources.role_of(lines[index], match), value_of(match[0])
                value = self._values.put(
                    target.name, str(original), index + 1, role, True, False, value
                )
                word = sources.as_word(value) if target.name in self._values.given else match[0]
                lines[index] = lines[index][: match.start()] + word + lines[index][match.end() :]
        copy = (self._folder / f"{len(self._sites)}.tcl").as_posix()
        self._tcl.setvar("path", path.as_posix())
        start = self._tcl.eval("list info script $path")
        Path(copy).write_text(f"{start}; " + "\n".join(lines), "utf-8")
        self._texts[copy], self._originals[copy] = lines, original
        return copy

    def _on_command(self, copy: str, line: str, name: str, *texts: str) -> tuple[Any, int]:
        if name in IDLE:
            return "", 0
        self._watch.place = (str(self._originals.get(copy, self._program.path)), int(line))
        try:
            if name not in _BOUND:
                raise Untranslated(
                    "neither Tcl nor the script has it, and OpenSees' is not translated"
                )
            if name == "recorder":
                return self._record(typed(texts)), 0
            # A body may well start with a comment.
            ends_in_body = name in ("pattern", "section") and texts and texts[-1].startswith("#")
            words = [*typed(texts[:-1]), texts[-1]] if ends_in_body else typed(texts)
            result = None
            for call in self._translator.translate(name, words):
                is_motion = texts[:1] == ("UniformExcitation",) and call[0] == "timeSeries"
                result = self._issue(self._or_still(call) if is_motion else call)
        except Untranslated as error:
            kind = f" {texts[0]}" if texts and isinstance(value_of(texts[0]), str) else ""
            what = f"{name}{kind[:40] if name in _BOUND else ''}"
            text = f"{what}: {error}" if str(error) else f"{what} is not translated from Tcl"
            raise self._fault(copy, int(line), text) from None
        except Exception as error:
            if type(error).__name__ != "OpenSeesError":
                raise
            output = read_log(sandbox.current.home) if sandbox.current else ""
            text = f"OpenSees refused the command:{last_lines(output)}"
            raise self._fault(copy, int(line), text) from None
        return "" if result is None else sources.as_word(result), int(self._translator.has_body)

    def _or_still(self, series: Call) -> Call:
        """Tcl goes on without a motion's file, and the study may well bring its own motion."""
        kind, tag, *words = series[1]
        files = (name for flag, name in pairwise(words) if flag in FILE_FLAGS)
        lacking = [name for name in files if not Path(found(name)).is_file()]
        if not lacking or self._watch.earthquakes + 1 < self._program.takeover:
            return series
        self._watch.lacking += [] if self._watch.takeover else lacking
        return "timeSeries", (kind, tag, "-dt", 1.0, "-values", 0.0, 0.0)

    def _issue(self, call: Call) -> Any:
        name, words = call
        if name in ("timeSeries", "recorder"):
            pairs = zip(("", *words), words, strict=False)
            words = tuple(found(w, name == "recorder") if f in FILE_FLAGS else w for f, w in pairs)
        watch = self._watch
        if not self._dry_run:
            try:
                result = getattr(watch.module, name)(*words)
                self._eigen = result if name == "eigen" else self._eigen
                return result
            except Stop:
                if not (isinstance(watch, Lookout) and watch.takeover):
                    raise
                scripts = {str(self._originals[copy]): own for copy, own in self._texts.items()}
                self._dry_run = DryRun(watch, scripts, self._eigen)
        assert watch.place
        return self._dry_run.answer(Command(name, words, *watch.place))

    def _record(self, words: list[Any]) -> int:
        """A recorder changes nothing in the model. It matters only if its file is read back."""
        if words[:1] == ["Collapse"]:
            raise Untranslated("it removes members, and OpenSeesPy does not have it")
        with suppress(Exception):
            if words[0] in _RECORDERS and not self._watch.takeover:
                return int(self._issue(("recorder", tuple(words))) or 0)
        names = (word for flag, word in pairwise(words) if flag in FILE_FLAGS)
        self._files.unwritten |= {str(Path(found(name, True)).absolute()) for name in names}
        return 0

    def _tcl_error(self, message: str) -> SampleError:
        place = locate(self._tcl.eval("dict get $options -errorinfo"), self._texts)
        return self._fault(*(place or ("", 0)), message)

    def _fault(self, copy: str, line: int, text: str) -> SampleError:
        if copy not in self._originals:
            return SampleError(f"{self._program.path.name}: {text}")
        path = self._originals[copy]
        quoted = linecache.getline(str(path), line).strip()[:400]
        return SampleError(f"{path.name}, line {line}: {text}\n  > {quoted}")
