"""Writing the result files, and reading their tables back."""

import csv
import io
import os
from collections.abc import Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike
from pydantic_core import to_json

from ..errors import AnalysisError, InputError

if TYPE_CHECKING:
    from pandas import DataFrame

_ROWS_AT_ONCE = 1000


def _like_formula(text: str) -> bool:
    """A spreadsheet would run it, unless it is led by one more apostrophe."""
    return text.lstrip("'").startswith(tuple("=+-@\t\r"))


def csv_text(columns: Mapping[str, ArrayLike]) -> str:
    """A missing number is an empty cell."""
    arrays = [
        np.asarray(one, object if isinstance(one, list) else None) for one in columns.values()
    ]
    lines = [",".join(map(_cell, columns))]
    for start in range(0, max(map(len, arrays), default=0), _ROWS_AT_ONCE):
        some = (_cells(array[start : start + _ROWS_AT_ONCE]) for array in arrays)
        lines += [",".join(row) or '""' for row in zip(*some, strict=True)]
    text = "\n".join([*lines, ""])
    # Excel needs the mark to show Chinese; plain files stay plain.
    return text if text.isascii() else f"\ufeff{text}"


def _cells(values: ArrayLike) -> Iterable[str]:
    column = np.asarray(values)
    if column.dtype.kind not in "fiu":
        return map(_cell, column.tolist())
    # This gives the shortest digits that read back exactly, far faster than `repr`.
    text = to_json(column.tolist(), inf_nan_mode="constants").decode()[1:-1]
    if not np.isfinite(column).all():
        text = text.replace("NaN", "").replace("Infinity", "inf")
    return text.split(",")


def _cell(value: object) -> str:
    if isinstance(value, str) and _like_formula(value):
        value = f"'{value}"
    return "" if value is None or value != value else _quoted(str(value))


@lru_cache
def _quoted(text: str) -> str:
    """Only such cells go through `csv`, which is slow to find that a number needs no quotes."""
    file = io.StringIO()
    csv.writer(file).writerow([text])
    return text and file.getvalue().removesuffix("\r\n")


def columns_of(rows: Sequence[Mapping[str, object]]) -> dict[str, ArrayLike]:
    names = dict.fromkeys(name for row in rows for name in row)
    return {name: np.array([row.get(name) for row in rows], object) for name in names}


def read_csv(path: Path) -> "DataFrame":
    """The table that `csv_text` was given."""
    import pandas as pd

    def original(cell: str) -> str:
        return cell.removeprefix("'") if _like_formula(cell) else cell

    def typed(cells: list[str]) -> list[float] | list[str]:
        """By Python's own parser, which gives back every digit."""
        for kind in (int, float):
            with suppress(ValueError):
                return [kind(cell or "nan") for cell in cells]
        return list(map(original, cells))

    try:
        table = pd.read_csv(path, encoding="utf-8-sig", dtype=str, keep_default_na=False)
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot be read ({error})") from None
    return pd.DataFrame({original(name): typed(table[name].tolist()) for name in table.columns})


def write_all(folder: Path, texts: Mapping[str, str], inputs: Collection[str]) -> None:
    """Each file atomically, and none over one of the study's own inputs."""
    for path in (folder / name for name in texts):
        if str(path.resolve()) in inputs:
            raise InputError(
                f"{path}: is an input of this study, and a result would replace it. Use another "
                "output folder; move samples.sqlite there to keep the finished samples."
            )
    for name, text in texts.items():
        _replace(folder / name, text)


def _replace(path: Path, text: str) -> None:
    partial = path.with_name(f".{path.name}.{os.getpid()}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with partial.open("wb") as file:
            file.write(text.encode(errors="replace"))
            file.flush()
            os.fsync(file.fileno())
        partial.replace(path)
    except OSError as error:
        partial.unlink(missing_ok=True)
        raise AnalysisError(
            f"{path}: cannot be written ({error.strerror}). Finished samples are kept; mend the "
            "cause and run the same command."
        ) from None
