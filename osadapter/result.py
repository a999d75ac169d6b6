"""The result of a run, and its files."""

import json
import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

from .errors import AnalysisError

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

FORMAT = 1


class Result(Mapping[str, Any]):
    """The contents of result.json, read-only, as keys and as attributes: `result.limits`."""

    _data: Mapping[str, Any]
    _samples: Mapping[str, Any]
    _exhibits: Mapping[str, Any]

    def __init__(
        self, data: Mapping[str, Any], samples: Mapping[str, Any], exhibits: Mapping[str, Any]
    ) -> None:
        vars(self).update(_data=data, _samples=samples, _exhibits=exhibits)

    def __getitem__(self, key: str) -> Any:
        return _frozen(self._data[key])

    def __iter__(self) -> Iterator[str]:
        return iter(self._data)

    def __len__(self) -> int:
        return len(self._data)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or name not in self._data:
            raise AttributeError(f"this result has no '{name}'")
        return self[name]

    def __setattr__(self, name: str, value: Any) -> None:
        raise AttributeError("a result cannot be changed")

    def to_dict(self) -> dict[str, Any]:
        """A copy of what result.json holds."""
        return dict(json.loads(json.dumps(self._data)))

    @property
    def limit_table(self) -> "DataFrame":
        """A row for each limit."""
        return _frame(self._data["limits"])

    @property
    def response_table(self) -> "DataFrame":
        """The moments of each response's peak."""
        return _frame(self._data["responses"])

    @property
    def sample_table(self) -> "DataFrame":
        """What samples.csv holds."""
        import pandas as pd

        return pd.DataFrame(dict(self._samples))

    def figures(self) -> "dict[str, Figure]":
        """The report's figures, by their captions."""
        from .report.figures import draw_all

        return draw_all(self._data, self._exhibits)

    def write(self, folder: str | os.PathLike[str]) -> None:
        """Write result.json, samples.csv and report.html into `folder`, each atomically."""
        from .report.page import render

        tables = {"samples": self.sample_table, **self._exhibits.get("tables", {})}
        texts = {f"{name}.csv": _csv(table) for name, table in tables.items()}
        texts["report.html"] = render(self._data, self.figures())
        texts["result.json"] = json.dumps(self._data, allow_nan=False, indent=1)
        for name, text in texts.items():
            _replace(Path(folder) / name, text)

    def __repr__(self) -> str:
        from .report.terminal import summary

        return summary(self._data)

    def _repr_html_(self) -> str:
        from .report.page import render_answer

        return render_answer(self._data)


def _frozen(value: Any) -> Any:
    if isinstance(value, dict):
        return MappingProxyType({key: _frozen(item) for key, item in value.items()})
    return tuple(map(_frozen, value)) if isinstance(value, list) else value


def _frame(entries: Mapping[str, Any]) -> "DataFrame":
    import pandas as pd

    table = pd.json_normalize(json.loads(json.dumps(list(entries.values()))))
    table.index = pd.Index(list(entries))
    return table.drop(columns=[column for column in table if str(column).endswith("_t")])


def _csv(columns: Any) -> str:
    import pandas as pd

    def inert(cell: Any) -> Any:
        """A spreadsheet would run text that starts like a formula."""
        return f"'{cell}" if isinstance(cell, str) and cell[:1] in tuple("=+-@\t\r") else cell

    table = pd.DataFrame(columns)
    for name in table.select_dtypes(exclude="number"):
        table[name] = table[name].map(inert)
    text = table.rename(columns=inert).to_csv(index=False, lineterminator="\n")
    # Excel needs the mark to show Chinese; plain files stay plain.
    return text if text.isascii() else f"\ufeff{text}"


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
