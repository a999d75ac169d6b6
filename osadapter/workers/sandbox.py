"""A worker's own working folder, and the paths that the user's code looks at.

The working folder mirrors the script's with links, so that relative paths find their data. A
link becomes a copy before anything writes to it, and the mirror is laid anew after a sample
that wrote. The folders above the script's are mirrored too, a few levels up, for `../`.
"""

import os
import shutil
import sys
import sysconfig
import traceback
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache, wraps
from itertools import islice
from pathlib import Path
from typing import Any

from ..core.files import kind, state

_MAX_ENTRIES = 3000
_LEVELS_UP = 3
_MAX_COPIED_BYTES = 50_000_000
_WRITING = os.O_WRONLY | os.O_RDWR | os.O_CREAT
# How many of each event's first arguments are paths that it changes.
_CHANGES = {"os.mkdir": 1, "os.remove": 1, "os.rmdir": 1, "os.rename": 2, "os.symlink": 2}
_LISTINGS = {"os.listdir", "os.scandir"}
_IMPORTERS = ("importlib", "_frozen_importlib", "pkg_resources")
# These raise no audit event.
_TESTS = ((os.path, ("exists", "isfile", "isdir")), (Path, ("exists", "is_file", "is_dir")))
_PROGRAMS = {"subprocess.Popen", "os.system"}
_NOT_THE_USERS = [
    Path(__file__).resolve().parents[1],
    *(Path(sysconfig.get_path(name)).resolve() for name in ("stdlib", "platstdlib")),
    *map(Path, ("/proc", "/sys", "/dev", "/etc")),
]


@cache
def is_users(path: Path) -> bool:
    """Whether a resolved path is neither Python's, an installed package's nor the system's."""
    installed = {"site-packages", "dist-packages", "__pycache__"} & set(path.parts)
    # The caches of Numba and Matplotlib may lie anywhere.
    cached = path.suffix in (".nbi", ".nbc") or path.match("fontlist-v*.json")
    return not (installed or cached) and not any(
        path.is_relative_to(root) for root in _NOT_THE_USERS
    )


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
        self.read_back: set[Path] = set()  # outside the mirror, so shared with other workers
        self._source, self._top = source, [source, *source.parents[:_LEVELS_UP]][-1]
        self._root = self.home / "work"  # the twin of `_top`
        self._mirror = self.twin(source)
        self._entries = list(walk(source))
        self._copyable = {entry for entry, _ in self._entries if _is_small_file(entry)}
        self._seen: set[tuple[Path, object]] = set()
        self._written: set[Path] = set()
        # A library is imported once, and counts on the folders that it made then.
        self._library_folders: list[Path] = []
        self._changed: set[Path] = set()  # in the mirror, by this sample
        self._dirty, self._dirty_above, self._watching = True, True, False
        self._can_link = True
        sys.addaudithook(self._audit)
        for owner, names in _TESTS:
            for name in names:
                setattr(owner, name, self._watched(getattr(owner, name)))

    def twin(self, path: Path) -> Path:
        """Where a sample finds one of the user's paths."""
        return self._root / path.relative_to(self._top) if path.is_relative_to(self._top) else path

    def original(self, path: Path) -> Path:
        """The user's own file behind a path, unless this sample wrote it."""
        if path.is_relative_to(self._root) and path not in self._changed:
            return self._top / path.relative_to(self._root)
        return path

    def keep_inside(self, path: Path) -> None:
        """Copy a module's file, so that `Path(__file__).resolve()` does not leave the mirror."""
        watching, self._watching = self._watching, False
        if path.is_relative_to(self._root):
            with suppress(OSError):
                self._open_up(path.parent)
                _detach(path)
        self._watching = watching

    def keep_from_leaving(self) -> None:
        """Scripts often start by going to their own folder, which they name in full."""
        change_folder = os.chdir

        def chdir(path: Any) -> None:
            if self._watching and isinstance(path, str | os.PathLike):
                whole = Path(os.path.abspath(path))  # noqa: PTH100
                if not whole.is_relative_to(self.home) and self.twin(whole).is_dir():
                    path = self.twin(whole)
            change_folder(path)

        os.chdir = chdir

    def reset(self) -> None:
        """Give the next sample a clean working folder, and go there."""
        if not self._dirty:
            return
        self._watching = False
        os.chdir(self.home)
        self._changed.clear()
        shutil.rmtree(self._root if self._dirty_above else self._mirror, ignore_errors=True)
        self._mirror.mkdir(parents=True, exist_ok=True)
        if self._dirty_above:
            for folder in self._source.parents[:_LEVELS_UP]:
                _link_entries(folder, self.twin(folder))
        for entry, entered in self._entries:
            twin = self._mirror / entry.relative_to(self._source)
            if entered:
                twin.mkdir(exist_ok=True)
                continue
            try:
                twin.symlink_to(entry)
            except OSError:  # Windows grants symbolic links to few users
                self._can_link = False
                if entry in self._copyable:
                    shutil.copyfile(entry, twin)
                elif entry.is_file():
                    with suppress(OSError):  # on another drive, it is fetched when asked for
                        twin.hardlink_to(entry)
        for folder in self._library_folders:
            with suppress(OSError):
                self._open_up(folder)
                folder.mkdir(parents=True, exist_ok=True)
        os.chdir(self._mirror)
        self._dirty, self._dirty_above, self._watching = False, False, True

    def note(
        self,
        name: str | bytes | os.PathLike[str],
        writing: bool,
        learnt: Callable[[Path], str] = state,
        listed: bool = False,
    ) -> None:
        """Tell of a path that is about to be used."""
        if not self._watching:
            return
        self._watching = False
        try:
            path = Path(os.path.abspath(os.fsdecode(name)))  # noqa: PTH100
            if not self._can_link and path.is_relative_to(self._root):
                self._fetch(path, listed)
            if not writing:
                self._note_read(path, learnt)
            elif path.is_relative_to(self._root):
                self._dirty = True
                self._dirty_above |= not path.is_relative_to(self._mirror)
                self._changed.add(path)
                self._open_up(path)
                _detach(path)
            else:
                self._written.add(path.resolve())
        except (OSError, ValueError):
            pass  # the opening itself reports it
        finally:
            self._watching = True

    def _fetch(self, path: Path, listed: bool = False) -> None:
        """Without symbolic links, copy what the mirror lacks when the sample first looks at it."""
        original = self.original(path)
        if original == path:  # the sample has written or removed it
            return
        if original.is_dir():
            path.mkdir(parents=True, exist_ok=True)
            for entry in islice(original.iterdir(), _MAX_ENTRIES if listed else 0):
                self._fetch(path / entry.name)
        elif original.parent.is_dir() and not path.exists():
            path.parent.mkdir(parents=True, exist_ok=True)
            if original.is_file():
                shutil.copyfile(original, path)

    def _open_up(self, path: Path) -> None:
        """Turn each linked folder on the way to `path` into a real one, filled with links."""
        for folder in (*reversed(path.parents), path):
            if folder.is_relative_to(self._root) and folder.is_symlink() and folder.is_dir():
                original = folder.resolve()
                folder.unlink()
                folder.mkdir()
                _link_entries(original, folder)

    def _note_read(self, path: Path, learnt: Callable[[Path], str]) -> None:
        if path.is_relative_to(self._root):
            path = self._top / path.relative_to(self._root)
        elif learnt is state and path.resolve() in self._written:
            self.read_back.add(path)
        if (path, learnt) in self._seen or (path, state) in self._seen:
            return
        self._seen.add((path, learnt))
        # A link is kept unresolved, so that pointing it elsewhere is noticed.
        real = path.resolve()
        own = real in self._written or real.is_relative_to(self.home)
        if not own and is_users(real) and (path.is_relative_to(self._source) or real.is_file()):
            self.files[str(path)] = learnt(path)

    def _is_inside(self, name: str | os.PathLike[str]) -> bool:
        return Path(os.path.abspath(name)).is_relative_to(self._root)  # noqa: PTH100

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
                self.note(arguments[0] or ".", writing=False, listed=True)
        elif self._watching and (event in _CHANGES or event in ("os.chdir", "shutil.rmtree")):
            self._dirty = True
            for name in arguments[: _CHANGES.get(event, 1)]:
                if isinstance(name, str | os.PathLike) and self._is_inside(name):
                    self.note(name, writing=True)
                    if event == "os.mkdir" and _is_importing_library():
                        self._library_folders.append(Path(name).absolute())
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


def _is_importing_library() -> bool:
    codes = (frame.f_code for frame, _ in traceback.walk_stack(None))
    return any(c.co_name == "<module>" and "-packages" in c.co_filename for c in codes)


def _link_entries(folder: Path, twin: Path) -> None:
    with suppress(OSError):  # it may be unreadable, and Windows grants links to few users
        for entry in islice(folder.iterdir(), _MAX_ENTRIES):
            with suppress(FileExistsError):
                (twin / entry.name).symlink_to(entry)


def _detach(path: Path) -> None:
    """Put a copy in the place of a link of either kind."""
    if path.is_file() and (path.is_symlink() or path.stat().st_nlink > 1):
        Path(shutil.copyfile(path, path.with_name(f".{path.name}.copy"))).replace(path)


current: Sandbox | None = None  # set in a worker process
