"""A worker's own working folder, and the paths that the user's code looks at.

The working folder mirrors the script's with links, so that relative paths find their data. A
link becomes a copy before anything writes to it, and the mirror is laid anew after a sample
that wrote.
"""

import os
import shutil
import sys
from collections import deque
from collections.abc import Callable, Iterator
from functools import wraps
from pathlib import Path
from typing import Any

from ..files import kind, state
from .scripts import is_users

_MAX_ENTRIES = 3000
_MAX_COPIED_BYTES = 50_000_000
_WRITING = os.O_WRONLY | os.O_RDWR | os.O_CREAT
_CHANGES = {"os.mkdir", "os.remove", "os.rename", "os.rmdir", "os.chdir", "os.symlink"}
_LISTINGS = {"os.listdir", "os.scandir"}
_IMPORTERS = ("importlib", "_frozen_importlib", "pkg_resources")
# These raise no audit event.
_TESTS = ((os.path, ("exists", "isfile", "isdir")), (Path, ("exists", "is_file", "is_dir")))
_PROGRAMS = {"subprocess.Popen", "os.system"}


def walk(folder: Path) -> Iterator[tuple[Path, bool]]:
    """The entries below `folder`, nearest first, each with whether it is a folder gone into."""
    queue, count = deque([folder]), 0
    while queue:
        try:
            entries = sorted(queue.popleft().iterdir())
        except OSError:
            continue
        count += len(entries)
        for entry in entries:
            entered = (
                count < _MAX_ENTRIES
                and not entry.name.startswith((".", "__pycache__", "osadapter-"))
                and not entry.is_symlink()
                and os.access(entry, os.R_OK | os.X_OK)
                and entry.is_dir()
                and not (entry / "pyvenv.cfg").exists()
            )
            if entered:
                queue.append(entry)
            yield entry, entered


class Sandbox:
    def __init__(self, source: Path, home: Path) -> None:
        self.home = home.resolve()  # private; the mirror is one folder in it
        self.files: dict[str, str] = {}
        self._source, self._mirror = source, self.home / "work"
        self._entries = list(walk(source))
        self._copyable = {entry for entry, _ in self._entries if _is_small_file(entry)}
        self._seen: set[tuple[Path, object]] = set()
        self._written: set[Path] = set()
        self._dirty, self._watching = True, False
        sys.addaudithook(self._audit)
        for owner, names in _TESTS:
            for name in names:
                setattr(owner, name, self._watched(getattr(owner, name)))

    def reset(self) -> None:
        """Give the next sample a clean working folder."""
        if not self._dirty:
            return
        self._watching = False
        os.chdir(self.home)
        shutil.rmtree(self._mirror, ignore_errors=True)
        self._mirror.mkdir(exist_ok=True)
        for entry, entered in self._entries:
            twin = self._mirror / entry.relative_to(self._source)
            if entered:
                twin.mkdir(exist_ok=True)
                continue
            try:
                twin.symlink_to(entry)
            except OSError:  # Windows grants links to few users
                if entry in self._copyable:
                    shutil.copyfile(entry, twin)
        os.chdir(self._mirror)
        self._dirty, self._watching = False, True

    def note(
        self,
        name: str | bytes | os.PathLike[str],
        writing: bool,
        learnt: Callable[[Path], str] = state,
    ) -> None:
        """Tell of a path that is about to be used."""
        if not self._watching:
            return
        self._watching = False
        try:
            path = Path(os.path.abspath(os.fsdecode(name)))  # noqa: PTH100
            if not writing:
                self._note_read(path, learnt)
            elif path.is_relative_to(self._mirror):
                self._dirty = True
                _detach(path)
            else:
                self._written.add(path.resolve())
        except (OSError, ValueError):
            pass  # the opening itself reports it
        finally:
            self._watching = True

    def _note_read(self, path: Path, learnt: Callable[[Path], str]) -> None:
        if path.is_relative_to(self._mirror):
            path = self._source / path.relative_to(self._mirror)
        if (path, learnt) in self._seen or (path, state) in self._seen:
            return
        self._seen.add((path, learnt))
        # A link is kept unresolved, so that pointing it elsewhere is noticed.
        real = path.resolve()
        own = real in self._written or real.is_relative_to(self.home)
        if not own and is_users(real) and (path.is_relative_to(self._source) or real.is_file()):
            self.files[str(path)] = learnt(path)

    def _watched(self, test: Callable[..., bool]) -> Callable[..., bool]:
        @wraps(test)
        def watched(path: Any, **options: Any) -> bool:
            if isinstance(path, str | os.PathLike):
                self.note(path, False, kind)
            return test(path, **options)

        return watched

    def _audit(self, event: str, arguments: tuple[Any, ...]) -> None:
        if event == "open" and not isinstance(arguments[0], int):
            self.note(arguments[0], bool(arguments[2] & _WRITING))
        elif event == "sqlite3.connect" and arguments[0] not in ("", ":memory:"):
            self.note(arguments[0], writing=False)
            self.note(arguments[0], writing=True)
        elif event in _LISTINGS and not isinstance(arguments[0], int):
            # Imports list the script's folder too, but only what they then read matters.
            if not sys._getframe(1).f_globals.get("__name__", "").startswith(_IMPORTERS):
                self.note(arguments[0] or ".", writing=False)
        elif self._watching and event in _CHANGES:
            self._dirty = True
        elif self._watching and event in _PROGRAMS:
            # Another program may read or write anything, unseen.
            for entry, _ in self._entries:
                if entry.name in str(arguments[:2]):
                    self.note(entry, writing=False)
                if entry in self._copyable:
                    self.note(self._mirror / entry.relative_to(self._source), writing=True)
            self._dirty = True


def _is_small_file(path: Path) -> bool:
    try:
        return path.is_file() and path.stat().st_size < _MAX_COPIED_BYTES
    except OSError:  # another run may just have removed it
        return False


def _detach(path: Path) -> None:
    if path.is_symlink() and path.is_file():
        original = path.resolve()
        path.unlink()
        shutil.copyfile(original, path)


current: Sandbox | None = None  # set in a worker process
