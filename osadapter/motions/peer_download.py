"""A download from PEER's ground motion database: a folder or a zip with _SearchResults.csv."""

import zipfile
import zlib
from dataclasses import dataclass
from pathlib import Path, PurePath, PurePosixPath

from ..core.files import MAX_BYTES, decode_text, parse_number, read_text, sha256
from ..errors import InputError
from ..tables.cells import split_line
from ..tables.columns import naming
from .reading import RecordFile

LIST_NAME = "_searchresults.csv"
_FILES = ("horizontal-1 acc", "horizontal-2 acc", "vertical acc")


@dataclass(frozen=True)
class Entry:
    """One earthquake at one station."""

    label: str
    scale: float
    files: tuple[str, str, str]  # two horizontals and the vertical; empty where PEER has none


def is_download(path: Path) -> bool:
    return path.is_dir() or path.suffix.lower() == ".zip" or is_list(path.name)


def is_list(name: str) -> bool:
    return name.lower().endswith(LIST_NAME)


class Download:
    """A zip is read in memory, so nothing is unpacked onto the disk."""

    def __init__(self, path: Path) -> None:
        self.hashes: dict[str, str] = {}
        self._zip = path if path.suffix.lower() == ".zip" and not path.is_dir() else None
        self._folder = path.parent if is_list(path.name) else path
        if self._zip:
            names = _members(self._zip)
        else:
            found = (*self._folder.glob("*"), *self._folder.glob("*/*"))
            names = [one.relative_to(self._folder).as_posix() for one in found]
        # A Mac adds a hidden twin of each file.
        paths = [p for p in map(PurePosixPath, sorted(names)) if not p.name.startswith("._")]
        lists = [PurePosixPath(path.name)] if is_list(path.name) else []
        lists = lists or [one for one in paths if is_list(one.name)]
        if len(lists) != 1:
            count = "several" if lists else "no"
            raise InputError(
                f"{path}: holds {count} _SearchResults.csv, so it is not one PEER download. For "
                "other records, name their files or give a pattern such as 'suite/*.AT2'."
            )
        beside = (one for one in paths if one.is_relative_to(lists[0].parent))
        self._paths = {one.name.lower(): one for one in beside}
        self.list_name = str(self._folder / lists[0])
        self.entries = read_list(self._text(lists[0]), self.list_name)

    def has(self, name: str) -> bool:
        return name.lower() in self._paths

    def file(self, name: str) -> RecordFile:
        inside = self._paths[name.lower()]
        return RecordFile.parse(self._text(inside), PurePath(self._folder, inside))

    def _text(self, inside: PurePosixPath) -> str:
        path = self._zip or self._folder / inside
        text = _unzipped(path, str(inside)) if self._zip else read_text(path)
        if (key := str(path.resolve())) not in self.hashes:
            self.hashes[key] = sha256(path)
        return text


def read_list(text: str, file: str) -> list[Entry]:
    """Also as a spreadsheet saves it again."""
    lines = text.split("\n")
    starts = [i for i, line in enumerate(lines) if _FILES[0] in line.lower()]
    with naming(file):
        if not starts:
            raise InputError("no line is headed 'Horizontal-1 Acc. Filename'")
        delimiter = max(",;\t", key=lines[starts[0]].count)
        headings = [cell.lower() for cell in split_line(lines[starts[0]], delimiter)]
        places = [_place(headings, name) for name in ("record sequence", "scale factor", *_FILES)]
        entries = []
        for number, line in enumerate(lines[starts[0] + 1 :], starts[0] + 2):
            if not (cells := split_line(line, delimiter)):
                continue
            if len(cells) == 1 and ".at2" not in line.lower():
                break  # the remarks below the list
            label, factor, *files = ("".join(cells[i : i + 1]) for i in places)
            scale = 1.0 if factor == "-" else parse_number(factor)
            if not scale or not files[0].lower().endswith(".at2"):
                raise InputError(f"line {number}: a scale factor and a file's name are expected")
            first, second, vertical = (name if name.strip("-") else "" for name in files)
            entries.append(Entry(f"RSN{label}", scale, (first, second, vertical)))
        if not entries:
            raise InputError("it lists no record")
    return entries


def _place(headings: list[str], name: str) -> int:
    for place, heading in enumerate(headings):
        if heading.startswith(name):
            return place
    raise InputError(f"no column is headed '{name}'")


def _members(path: Path) -> list[str]:
    try:
        with zipfile.ZipFile(path) as archive:
            members = archive.infolist()
    except FileNotFoundError:
        raise InputError(f"{path}: there is no such file") from None
    except (zipfile.BadZipFile, OSError, ValueError, NotImplementedError) as error:
        raise InputError(f"{path}: not a sound zip ({error})") from None
    if sum(member.file_size for member in members) > MAX_BYTES:
        raise InputError(
            f"{path}: unpacked, it is larger than the limit of {MAX_BYTES // 10**6} MB. Unpack it "
            "and name the folder."
        )
    return [member.filename for member in members]


def _unzipped(path: Path, name: str) -> str:
    try:
        with zipfile.ZipFile(path) as archive:
            member = next(m for m in archive.infolist() if str(PurePosixPath(m.filename)) == name)
            with archive.open(member) as file:
                data = file.read(member.file_size + 1)  # its stated size may be a lie
    except (zipfile.BadZipFile, zlib.error, OSError, EOFError, RuntimeError) as error:
        raise InputError(f"{path}: {name} cannot be unpacked ({error})") from None
    return decode_text(data, path / name)
