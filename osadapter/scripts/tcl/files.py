"""What a script does with files: told to the sandbox, and found as Windows would find them."""

import os
import sys
from collections.abc import Sequence
from pathlib import Path

from ...core.files import kind
from ...workers import sandbox
from .words import Untranslated

_LOOKS = ("exists", "isfile", "isdirectory", "readable")
_READS = ("size", "mtime")
_CHANGES = ("mkdir", "delete", "copy", "rename")


def found(name: str, is_new: bool = False) -> str:
    """With forward slashes, and in the letter case that it has on the disk.

    Of a file that `is_new`, only the folder is looked for.
    """
    path = Path(name.replace("\\", "/")).expanduser()
    if not name or os.path.lexists(path):
        return path.as_posix() if name else name
    if path.parent != path:
        path = Path(found(str(path.parent))) / path.name
    if not (is_new or os.path.lexists(path)) and path.parent.is_dir():
        alike = [one for one in path.parent.iterdir() if one.name.lower() == path.name.lower()]
        if len(alike) > 1:
            raise Untranslated(f"{name} could be {' or '.join(sorted(one.name for one in alike))}")
        path = alike[0] if alike else path
    return path.as_posix()


def _is_outside(name: str) -> bool:
    return not (sandbox.current and Path(name).absolute().is_relative_to(sandbox.current.home))


def _note(name: str, writing: bool) -> None:
    """As if Python opened it, which the sandbox and the native solver's stand-in both hear of."""
    sys.audit("open", name, None, os.O_WRONLY if writing else os.O_RDONLY)


class Files:
    """Each method gives the words for Tcl's own command of its name, or none to leave it out."""

    def __init__(self, library: str) -> None:
        """`library` is the folder of Tcl's own scripts."""
        self.library = Path(library).parent
        self.is_pretending = False  # the results are not real, so nothing outside may change
        self.unwritten: set[str] = set()  # by recorders that OpenSeesPy lacks

    def is_library(self, name: str) -> bool:
        return Path(name).is_relative_to(self.library)

    def open(self, name: str, *rest: str) -> Sequence[str]:
        if name.startswith("|"):
            return (name, *rest) if self.exec(name) else (os.devnull, *rest)
        if self.is_library(name):
            return name, *rest
        access = rest[0] if rest else "r"
        writing = access.replace("b", "") != "r" and "RDONLY" not in access
        name = found(name, is_new=access.startswith("w"))
        if not writing and str(Path(name).absolute()) in self.unwritten:
            raise Untranslated(f"{name} comes from a recorder that OpenSeesPy does not have")
        if not access.startswith("w") and not access.startswith("a"):
            _note(name, writing=False)
        if writing and self.is_pretending and _is_outside(name):
            return os.devnull, "w"
        if writing:
            _note(name, writing=True)
        return name, *rest

    def file(self, action: str, *words: str) -> Sequence[str]:
        if action in (*_LOOKS, *_READS) and len(words) == 1 and not self.is_library(words[0]):
            name = found(words[0])
            if sandbox.current and action in _LOOKS:
                sandbox.current.note(name, False, kind)
            elif action in _READS:
                _note(name, writing=False)
            return action, name
        if action not in _CHANGES:
            return action, *words
        flags = [word for word in words if word.startswith("-")]
        names = [found(word) for word in words if word not in flags]
        if self.is_pretending and any(map(_is_outside, names)):
            return ()
        sources = names[:-1] if action in ("copy", "rename") else []
        for name in sources:
            _note(name, writing=False)
        # Tcl would copy a link as a link, so the sources are made real files too.
        for name in names:
            if not (name in sources and _is_outside(name)):
                _note(name, writing=True)
        return action, *flags, *names

    def glob(self, *words: str) -> Sequence[str]:
        folder = words[words.index("-directory") + 1] if "-directory" in words[:-1] else ""
        if sandbox.current and not self.is_library(folder):
            sandbox.current.note(Path(folder, words[-1]).parent, writing=False, listed=True)
        return words

    def cd(self, name: str = "~") -> Sequence[str]:
        """Scripts often start by going to their own folder, which they name in full."""
        path = Path(found(name)).absolute()
        if sandbox.current and _is_outside(name) and sandbox.current.twin(path).is_dir():
            path = sandbox.current.twin(path)
        sys.audit("os.chdir", str(path))
        return (path.as_posix(),)

    def exec(self, *words: str) -> Sequence[str]:
        if self.is_pretending:
            return ()
        sys.audit("os.system", " ".join(words))
        return words
