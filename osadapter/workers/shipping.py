"""Sending the user's files and our jobs to another machine, which may run another system.

No path crosses as it is. One within the shipment goes by its relative name, and the other side
puts its own place before that.
"""

import hashlib
import io
import pickle
from collections.abc import Callable
from pathlib import Path, PurePath
from typing import Any

from ..core.problem import Program
from ..core.versions import VERSION
from ..errors import InputError
from .sandbox import walk

MAX_SHIPPED_BYTES = 200_000_000
_NOT_SHIPPED = ("samples.sqlite", "samples.csv", "report.html", "result.json", ".")
_FOLDER = "script"


class Shipment:
    """On the machine that runs the study."""

    def __init__(self, program: Program) -> None:
        self._folder = folder = program.path.parent
        self._paths = {
            f"{_FOLDER}/{path.relative_to(folder).as_posix()}": path
            for path, _ in walk(folder)
            if path.is_file() and not path.name.startswith(_NOT_SHIPPED)
        }
        self._paths |= {f"named/{i}/{path.name}": path for i, path in enumerate(program.files)}
        if sum(path.stat().st_size for path in self._paths.values()) > MAX_SHIPPED_BYTES:
            raise InputError(
                f"{folder}: holds more than {MAX_SHIPPED_BYTES // 10**6} MB, the most that is sent "
                "to a cluster. Give the script and its data a folder of their own."
            )
        self._names = {str(path): name for name, path in self._paths.items()}
        self._names[str(folder)] = _FOLDER
        contents = {name: path.read_bytes() for name, path in self._paths.items()}
        self.packed = pickle.dumps((VERSION, contents, self.outward(program)))
        self.digest = hashlib.sha256(self.packed).hexdigest()

    def outward(self, message: object) -> bytes:
        return _dump(message, self._names.get)

    def inward(self, data: bytes) -> Any:
        def place(name: str) -> Path:
            return self._paths.get(name) or self._folder / PurePath(name).relative_to(_FOLDER)

        return _load(data, place)


class Delivery:
    """On a machine of the cluster: the shipment, unpacked under `root`."""

    def __init__(self, packed: bytes, root: Path) -> None:
        version, contents, program = pickle.loads(packed)
        if version != VERSION:
            raise RuntimeError(f"a worker has osadapter {VERSION}, not {version}")
        self._root, self._contents = root, set(contents)
        for name, content in contents.items():
            (root / name).parent.mkdir(parents=True, exist_ok=True)
            (root / name).write_bytes(content)
        self.program: Program = self.inward(program)

    def outward(self, message: object) -> bytes:
        def name(text: str) -> str | None:
            if not text.startswith(str(self._root)) or "\n" in text:
                return None
            found = Path(text).relative_to(self._root).as_posix()
            return found if found in self._contents or found.split("/")[0] == _FOLDER else None

        return _dump(message, name)

    def inward(self, data: bytes) -> Any:
        return _load(data, self._root.joinpath)


def _dump(message: object, name_of: Callable[[str], str | None]) -> bytes:
    class Pickler(pickle.Pickler):
        def persistent_id(self, item: object) -> tuple[bool, bool, str] | None:
            """Whether it is a path object, whether it is shipped, and its name."""
            if isinstance(item, PurePath):
                name = name_of(str(item))
                return True, bool(name), name or item.as_posix()
            if type(item) is str and (name := name_of(item)):
                return False, True, name
            return None

    Pickler(buffer := io.BytesIO()).dump(message)
    return buffer.getvalue()


def _load(data: bytes, place_of: Callable[[str], Path]) -> Any:
    class Unpickler(pickle.Unpickler):
        def persistent_load(self, reference: tuple[bool, bool, str]) -> Path | str:
            is_path, is_shipped, name = reference
            path = place_of(name) if is_shipped else Path(name)
            return path if is_path else str(path)

    return Unpickler(io.BytesIO(data)).load()
