"""Reading users' files as people and spreadsheets save them."""

import codecs
import hashlib
import io
import re
import zipfile
from collections.abc import Iterable
from dataclasses import dataclass
from importlib.util import decode_source
from pathlib import Path

from ..errors import InputError
from .cautions import Caution

MAX_BYTES = 50_000_000
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_SPELLINGS = str.maketrans({"−": "-", "D": "e", "d": "e", ",": "."}) | str.maketrans(
    "０１２３４５６７８９．－", "0123456789.-"
)


@dataclass(frozen=True)
class HowRead:
    """How a file was understood, for the report."""

    file: str
    text: str
    warnings: tuple[Caution, ...] = ()

    @classmethod
    def of(cls, file: str, text: str, warnings: Iterable[Caution]) -> "HowRead":
        return cls(file, text, tuple(warning.about(file, ".") for warning in warnings))


read_by_script: set[HowRead] = set()
"""The tables that a model's script has read with our readers. Its worker reports them."""


def resolve_path(text: str, folder: Path) -> Path:
    """A path from a study, which may have been written on Windows."""
    return folder / Path(text.replace("\\", "/")).expanduser()


def sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def kind(path: Path) -> str:
    return "a folder" if path.is_dir() else "a file" if path.is_file() else "no file"


def state(path: Path) -> str:
    """All that a script can learn from a path: a file's SHA-256, or the files of a folder."""
    if path.is_dir():
        names = sorted(entry.name for entry in path.iterdir() if entry.is_file())
        return "folder " + hashlib.sha256(repr(names).encode()).hexdigest()
    return sha256(path) if path.is_file() else kind(path)


def is_hash(text: str) -> bool:
    """Whether a `state` or `kind` is a file's SHA-256."""
    return re.fullmatch("[0-9a-f]{64}", text) is not None


def parse_number(cell: str) -> float | None:
    """A finite number, with a decimal comma or a Fortran exponent if need be; else None."""
    text = cell.strip().translate(_SPELLINGS)
    return float(text) if _NUMBER.fullmatch(text) and abs(float(text)) < 1e300 else None


def read_text(path: Path) -> str:
    """The text with \\n line ends. A workbook's first sheet comes as tab-separated lines."""
    try:
        if path.stat().st_size > MAX_BYTES:
            raise InputError(f"{path}: larger than the limit of {MAX_BYTES // 10**6} MB")
        data = path.read_bytes()
    except FileNotFoundError:
        raise InputError(f"{path}: there is no such file") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror})") from None
    return decode_text(data, path)


def decode_text(data: bytes, path: Path) -> str:
    """`path` is for messages."""
    text = _sheet(data, path) if data.startswith(b"PK\x03\x04") else _decode(data, path)
    text = re.sub(r"\r*\n|\r", "\n", text.replace("\x1a", "").rstrip("\0"))
    if re.search(r"[\x00-\x06\x0e-\x19]", text):
        raise InputError(f"{path}: a binary file, not text; its format is not read")
    if not text.strip():
        raise InputError(f"{path}: the file is empty")
    return text


def read_python(path: Path) -> str:
    """A module's text, in the encoding that it declares, or else as Notepad may have saved it."""
    try:
        text = decode_source(path.read_bytes())
    except (SyntaxError, UnicodeError):
        return read_text(path)
    return read_text(path) if "\0" in text else text


def _decode(data: bytes, path: Path) -> str:
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if not encoding and data.rstrip(b"\0")[:400].count(0) > min(len(data), 400) / 4:
        encoding = "utf-16-le" if data[1:400:2].count(0) > data[:400:2].count(0) else "utf-16-be"
    if encoding:
        try:
            return data.decode(encoding)
        except UnicodeError:
            raise InputError(f"{path}: a binary file, or damaged {encoding} text") from None
    # Accented Latin letters stand alone; Chinese and Japanese bytes come in runs.
    paired = re.search(rb"[\x80-\xff]{2}|[\x81-\x84]\d[\x81-\xfe]\d", data)
    for encoding in ("utf-8", *(("gb2312", "cp932", "gb18030") if paired else ())):
        try:
            text = data.decode(encoding)
        except UnicodeError:
            continue
        if encoding != "cp932" or not re.search("[\uff61-\uff9f]", text):
            return text
    return data.decode("cp1252", errors="replace")


def _sheet(data: bytes, path: Path) -> str:
    import openpyxl

    try:
        with io.BytesIO(data) as file:
            if sum(part.file_size for part in zipfile.ZipFile(file).infolist()) > 4 * MAX_BYTES:
                raise ValueError("it unpacks to more than the size limit")
            sheet = openpyxl.load_workbook(file, read_only=True, data_only=True).worksheets[0]
            rows = sheet.iter_rows(values_only=True)
            return "\n".join("\t".join("" if c is None else str(c) for c in row) for row in rows)
    except Exception as error:
        raise InputError(
            f"{path}: a zip that is no .xlsx workbook ({error}). A PEER download can only be a "
            "study's excitation.record."
        ) from None
