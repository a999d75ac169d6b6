"""A worker's own working folder, and the list of the files that the user's code reads.

The working folder mirrors the script's with links, so that relative paths find their data. A
link becomes a copy before anything writes to it, and the mirror is laid anew after a sample
that wrote.
"""

import os
import shutil
import sys
from collections import deque
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ..files import sha256
from .scripts import is_users

_MAX_ENTRIES = 3000
_MAX_COPIED_BYTES = 50_000_000
_WRITING = os.O_WRONLY | os.O_RDWR | os.O_CREAT
_CHANGES = {"os.mkdir", "os.remove", "os.rename", "os.rmdir", "os.chdir", "os.symlink"}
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
        self._written: set[Path] = set()
        self._dirty, self._watching = True, False
        sys.addaudithook(self._audit)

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
                if entry.is_file() and entry.stat().st_size < _MAX_COPIED_BYTES:
                    shutil.copyfile(entry, twin)
        os.chdir(self._mirror)
        self._dirty, self._watching = False, True

    def note(self, name: str | bytes | os.PathLike[str], writing: bool) -> None:
        """Tell of a file that is about to be opened."""
        if not self._watching:
            return
        self._watching = False
        try:
            path = Path(os.fsdecode(name)).absolute()
            if not writing:
                self._note_read(path.resolve())
            elif path.is_relative_to(self._mirror):
                self._dirty = True
                _detach(path)
            else:
                self._written.add(path.resolve())
        except (OSError, ValueError):
            pass  # the opening itself reports it
        finally:
            self._watching = True

    def _note_read(self, path: Path) -> None:
        if path.is_relative_to(self._mirror):
            path = self._source / path.relative_to(self._mirror)
        known = str(path) in self.files or path in self._written
        if not known and is_users(path) and not path.is_relative_to(self.home) and path.is_file():
            self.files[str(path)] = sha256(path)

    def _audit(self, event: str, arguments: tuple[Any, ...]) -> None:
        if event == "open" and not isinstance(arguments[0], int):
            self.note(arguments[0], bool(arguments[2] & _WRITING))
        elif self._watching and event in _CHANGES:
            self._dirty = True
        elif self._watching and event in _PROGRAMS:
            # Another program may read or write anything, unseen.
            for entry, _ in self._entries:
                if entry.name in str(arguments[:2]):
                    self.note(entry, writing=False)
                if entry.is_file() and entry.stat().st_size < _MAX_COPIED_BYTES:
                    self.note(self._mirror / entry.relative_to(self._source), writing=True)
            self._dirty = True


def _detach(path: Path) -> None:
    if path.is_symlink() and path.is_file():
        original = path.resolve()
        path.unlink()
        shutil.copyfile(original, path)


current: Sandbox | None = None  # set in a worker process
