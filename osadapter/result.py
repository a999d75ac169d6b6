"""The result of a run."""

import json
import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

from .errors import InputError
from .result_files import csv_text, read_csv, write_all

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
        texts = {f"{name}.csv": csv_text(table) for name, table in tables.items()}
        texts["report.html"] = render(self._data, self.figures())
        texts["result.json"] = json.dumps(self._data, allow_nan=False, indent=1)
        write_all(Path(folder), texts, self._data["hashes"])

    def __repr__(self) -> str:
        from .report.terminal import summary

        return summary(self._data)

    def _repr_html_(self) -> str:
        from .report.page import render_answer

        return render_answer(self._data)


def load_result(folder: str | os.PathLike[str]) -> Result:
    """The result in an output folder. Of the figures, it has those that need no histories."""
    path = Path(folder) / "result.json"
    try:
        data = json.loads(path.read_bytes())
        later = data["format"] > FORMAT
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror})") from None
    except (ValueError, KeyError, TypeError):
        raise InputError(f"{path}: not a result of osadapter, or a damaged one") from None
    if later:
        raise InputError(f"{path}: format {data['format']} is from a later osadapter; upgrade")
    return Result(data, dict(read_csv(path.with_name("samples.csv"))), {})


def _frozen(value: Any) -> Any:
    if isinstance(value, dict):
        return MappingProxyType({key: _frozen(item) for key, item in value.items()})
    return tuple(map(_frozen, value)) if isinstance(value, list) else value


def _frame(entries: Mapping[str, Any]) -> "DataFrame":
    import pandas as pd

    table = pd.json_normalize(json.loads(json.dumps(list(entries.values()))))
    table.index = pd.Index(list(entries))
    return table.drop(columns=[column for column in table if str(column).endswith("_t")])
