"""From `excitation.record` to records, each with a component for each direction."""

import glob
from dataclasses import dataclass, replace
from pathlib import Path

from ..core.cautions import Caution
from ..core.files import HowRead, read_text, resolve_path, sha256
from ..errors import InputError
from .components import name_says_vertical
from .excitation import Excitation, Source
from .peer_download import Download, is_download, is_list, read_list
from .reading import RecordFile
from .record import Record

_LISTED = 5


@dataclass(frozen=True)
class Component:
    record: Record
    scale: float = 1.0
    label: str = ""  # of its record in a download
    level: float | None = None  # as in `Source`


class Suite:
    """`vertical` is the model's vertical direction."""

    def __init__(self, table: Excitation, folder: Path, vertical: int) -> None:
        self._table, self._folder, self._vertical = table, folder, vertical
        self.hashes: dict[str, str] = {}
        self.read_as: list[HowRead] = []
        self.warnings: list[Caution] = []
        entries, directions = table.record or (), table.direction
        paths = [resolve_path(entry[0].file, folder) for entry in entries if len(entry) == 1]
        is_flat = len(paths) == len(entries) == len(directions) and len(table.levels) < 2
        if is_flat and not any(map(is_download, paths)):
            entries = (tuple(entry[0] for entry in entries),)
        self.records = [
            [replace(component, level=_level(entry)) for component in record]
            for entry in entries
            for record in self._entry(entry)
        ]
        for components in self.records:
            for component, direction in zip(components, directions, strict=True):
                self._note(component.record, direction)

    def _entry(self, entry: tuple[Source, ...]) -> list[list[Component]]:
        directions = self._table.direction
        if len(entry) == 1:
            return self._source(entry[0], directions)
        if len(entry) == len(directions):
            each = [self._source(s, (d,)) for s, d in zip(entry, directions, strict=True)]
            if len(set(map(len, each))) == 1:
                return [_together([one for (one,) in parts]) for parts in zip(*each, strict=True)]
        raise _too_few(directions)

    def _source(self, source: Source, directions: tuple[int, ...]) -> list[list[Component]]:
        table = self._table
        channel = table.channel if source.channel is None else source.channel
        source = source.model_copy(
            update={
                "channel": channel,
                "units": source.units or table.units,
                "dt": source.dt or table.dt,
            }
        )
        if channel is not None and len(directions) > 1:
            raise _too_few(directions)
        path = resolve_path(source.file, self._folder)
        if path.exists() or not glob.has_magic(source.file):
            if is_download(path):
                return self._download(source, Download(path), directions)
            return [self._file(source, path, directions)]
        pattern = source.file.replace("\\", "/")
        names = glob.glob(pattern, root_dir=self._folder, recursive=True)  # noqa: PTH207
        if not (paths := [self._folder / name for name in sorted(names)]):
            raise InputError(f"excitation.record: no file matches {path}")
        if all(one.suffix.lower() == ".zip" for one in paths):
            return [r for one in paths for r in self._download(source, Download(one), directions)]
        self._point_to_list(paths[0].parent)
        records = [self._file(source, one, directions) for one in paths]
        return self._sorted_out(source, records, directions[0]) if len(directions) == 1 else records

    def _file(self, source: Source, path: Path, directions: tuple[int, ...]) -> list[Component]:
        file = RecordFile.parse(read_text(path), path)
        self.hashes[str(path.resolve())] = sha256(path)
        if len(directions) == 1:
            upright = directions[0] == self._vertical
            records = [file.one(source.units, source.dt, source.channel, upright)]
        else:
            places = self._places([channel.vertical for channel in file.channels], directions)
            if places is None:
                raise _too_few(directions)
            records = [file.record(place, source.units, source.dt) for place in places]
        return [Component(record, source.scale) for record in records]

    def _places(self, vertical: list[bool], directions: tuple[int, ...]) -> list[int] | None:
        """The horizontal channels go to the horizontal directions in their order."""
        waiting = {up: [i for i, own in enumerate(vertical) if own == up] for up in (False, True)}
        try:
            return [waiting[direction == self._vertical].pop(0) for direction in directions]
        except IndexError:
            return None

    def _sorted_out(
        self, source: Source, records: list[list[Component]], direction: int
    ) -> list[list[Component]]:
        """A pattern may match all the components of each record."""
        upright = direction == self._vertical
        kept = [record for record in records if record[0].record.vertical == upright]
        if len(kept) == len(records) or (source.channel is not None and not kept):
            return records
        if not kept:
            if upright or name_says_vertical(source.file):
                return records
            raise InputError(
                f"excitation.record: '{source.file}' matches only vertical components, and "
                f"direction {direction} is horizontal. If that is meant, name the files."
            )
        left = [one.record.name for (one,) in records if one.record.vertical != upright]
        kind, way = ("horizontal", "vertical") if upright else ("vertical", "horizontal")
        self.warnings.append(
            Caution(
                "components-left-out",
                f"'{source.file}' also matches {len(left)} {kind} component(s), which were left "
                f"out because direction {direction} is {way}: {_listed(left)}.",
            )
        )
        return kept

    def _download(
        self, source: Source, download: Download, directions: tuple[int, ...]
    ) -> list[list[Component]]:
        places = self._places([False, False, True], directions)
        if source.channel is not None:
            choices = {"1": 0, "2": 1, "3": 2, "h1": 0, "h2": 1, "v": 2, "vertical": 2}
            if (place := choices.get(str(source.channel).lower())) is None:
                raise InputError(f"{download.list_name}: channel is 1, 2 or 3 (the vertical)")
            places = [place]
        assert places, "three directions always include the vertical"
        records, lacking = [], []
        for entry in download.entries:
            if absent := [p for p in places if not download.has(entry.files[p])]:
                lacking.append(
                    entry.files[absent[0]] or f"component {absent[0] + 1} of {entry.label}"
                )
                continue
            read = [
                download.file(entry.files[p]).record(0, source.units, source.dt) for p in places
            ]
            scale = entry.scale * source.scale
            records.append(
                [
                    Component(replace(record, vertical=place == 2), scale, entry.label)
                    for record, place in zip(read, places, strict=True)
                ]
            )
        if not records:
            raise InputError(f"{download.list_name}: the download lacks {_listed(lacking)}")
        if lacking:
            self.warnings.append(
                Caution(
                    "records-missing",
                    f"{len(lacking)} of the {len(download.entries)} records of {source.file} were "
                    f"left out, because it lacks {_listed(lacking)}.",
                )
            )
        names = ("horizontal 1", "horizontal 2", "the vertical")
        taken = [f"{names[p]} in direction {d}" for p, d in zip(places, directions, strict=True)]
        how = (
            f"A PEER download: {len(records)} records with their scale factors; {', '.join(taken)}"
        )
        self.read_as.append(HowRead(source.file, how))
        self.hashes |= download.hashes
        return records

    def _point_to_list(self, folder: Path) -> None:
        """PEER's files are unscaled, and a pattern does not bring their factors along."""
        if self._table.target or self._table.scale_to:
            return
        for path in (one for one in folder.iterdir() if is_list(one.name)):
            try:
                entries = read_list(read_text(path), path.name)
            except InputError:
                continue
            if any(entry.scale != 1 for entry in entries):
                self.warnings.append(
                    Caution(
                        "scale-factors-unused",
                        f"The scale factors in {path.name} were not applied. For that, give its "
                        "folder as the record, and no pattern.",
                    )
                )

    def _note(self, record: Record, direction: int) -> None:
        self.read_as.append(HowRead(record.name, record.read_as))
        self.warnings += record.warnings
        if record.vertical and direction != self._vertical:
            self.warnings.append(
                Caution(
                    "vertical-component",
                    f"{record.name}: a vertical component shakes the model in direction "
                    f"{direction}. If that is its vertical, set excitation.vertical = {direction}.",
                )
            )


def _level(entry: tuple[Source, ...]) -> float | None:
    if len(levels := {source.level for source in entry if source.level}) > 1:
        raise InputError("excitation.record: the components of one record have different levels")
    return levels.pop() if levels else None


def _together(components: list[Component]) -> list[Component]:
    """Downloads that lack different records fall out of step."""
    if len(labels := sorted({one.label for one in components} - {""})) > 1:
        raise InputError(
            f"excitation.record: components of {' and '.join(labels)} would shake the model "
            "together. Give the download once, for all the directions, or name the files."
        )
    return components


def _too_few(directions: tuple[int, ...]) -> InputError:
    return InputError(
        f"excitation.record: each record needs {len(directions)} component(s), one for each "
        "direction: a file with a channel for each, or a list of files whose patterns match "
        "equally many"
    )


def _listed(names: list[str]) -> str:
    return ", ".join(names[:_LISTED]) + (", ..." if len(names) > _LISTED else "")
