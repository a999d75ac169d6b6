"""Finished samples, kept in SQLite so that an interrupted run loses nothing.

Format 1. A row of `blocks` holds samples that finished together, under the fingerprint of the
analysis. Arrays are little-endian.

- `files` is JSON: the `state` or `kind` of each path that they looked at, `beside` the script by
  its relative path or `elsewhere` by its absolute one, and in the second case its `folder`.
- `inputs` has one key for each sample (see `sample_keys`).
- Running extremes seldom change from one instant to the next, so `changed` has a bit for each entry
  of (low, high) x sample x response x time, and `extremes` the float64 of each one that is set.
"""

import hashlib
import json
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from ..core.files import kind, state
from ..core.problem import STATUSES, Extremes, Flags, Floats, History, Ints, Samples
from ..errors import AnalysisError, InputError
from ..reliability._compiled import compiled

FORMAT = 1
# Any other failure may be the machine's doing (a full disk, no memory), so it is tried again.
_REUSED = [STATUSES.index(status) for status in ("ok", "not-converged", "not-finite")]
_SCHEMA = f"""
BEGIN IMMEDIATE;
CREATE TABLE IF NOT EXISTS blocks (
    id INTEGER PRIMARY KEY, fingerprint TEXT NOT NULL, files TEXT NOT NULL, status BLOB NOT NULL,
    inputs BLOB NOT NULL, notes TEXT NOT NULL, changed BLOB NOT NULL, extremes BLOB NOT NULL);
CREATE INDEX IF NOT EXISTS by_fingerprint ON blocks (fingerprint);
CREATE TABLE IF NOT EXISTS histories (
    block INTEGER NOT NULL, sample INTEGER NOT NULL, time BLOB NOT NULL, history BLOB NOT NULL,
    PRIMARY KEY (block, sample));
PRAGMA user_version = {FORMAT};
COMMIT;
"""


def sample_keys(samples: Samples) -> list[bytes]:
    """Each sample's variables, motion and scale as float64, then a hash of its own noise."""
    inputs = np.column_stack([samples.values, samples.motion, samples.scale]).astype("<f8")
    keys: list[bytes] = inputs.view(f"V{8 * inputs.shape[1]}").ravel().tolist()
    if samples.noise is None:
        return keys
    return [
        key + hashlib.sha256(noise.tobytes()).digest()[:16]
        for key, noise in zip(keys, samples.noise, strict=True)
    ]


class Store:
    """The database file; with no path, a temporary one."""

    def __init__(self, path: Path | None) -> None:
        self._path = path
        self._opened: dict[tuple[str, Path], StoredSamples] = {}
        try:
            self._database = sqlite3.connect(path or "", timeout=120)
            self._prepare()
        except sqlite3.OperationalError as error:
            raise self._unusable(error) from None
        except sqlite3.DatabaseError as error:
            raise InputError(
                f"{path}: not a sample store ({error}). Move it away, or use another --out."
            ) from None

    def _prepare(self) -> None:
        (found,) = self._database.execute("PRAGMA user_version").fetchone()
        if found > FORMAT:
            self._database.close()
            raise InputError(
                f"{self._path}: a sample store of format {found}, from a later osadapter; "
                f"this one reads format {FORMAT}. Upgrade, or use another --out."
            )
        if not found:
            self._database.execute("PRAGMA page_size = 16384")
            self._database.executescript(_SCHEMA)
        # A write-ahead log survives a kill without waiting for the disk at every sample. The
        # switch does not wait for a second run's lock, and the default journal is as safe.
        try:
            self._database.execute("PRAGMA journal_mode = WAL")
        except sqlite3.OperationalError:
            return
        self._database.execute("PRAGMA synchronous = NORMAL")

    def _unusable(self, error: sqlite3.Error) -> AnalysisError:
        return AnalysisError(
            f"{self._path or 'the temporary sample store'}: {error}. Finished samples are kept: "
            "free some disk space or mend the cause, then run the same command."
        )

    @contextmanager
    def transaction(self) -> Iterator[sqlite3.Connection]:
        try:
            with self._database:
                yield self._database
        except sqlite3.Error as error:
            raise self._unusable(error) from None

    def samples_of(self, fingerprint: str, shape: tuple[int, int], folder: Path) -> "StoredSamples":
        """The samples of one analysis of a script in `folder`; `shape` is (responses, times)."""
        if (fingerprint, folder) not in self._opened:
            self._opened[fingerprint, folder] = StoredSamples(self, fingerprint, shape, folder)
        return self._opened[fingerprint, folder]

    def close(self) -> None:
        self._database.close()


class StoredSamples:
    """The stored samples of one fingerprint whose files have not changed since."""

    def __init__(
        self, store: Store, fingerprint: str, shape: tuple[int, int], folder: Path
    ) -> None:
        self._store, self._fingerprint, self._shape = store, fingerprint, shape
        self._folder = folder
        self._places: dict[bytes, int] = {}  # block << 32 | row
        self.uncounted: set[bytes] = set()  # computed in this run, and in no tally yet
        current: dict[str, bool] = {}
        with store.transaction() as database:
            for block, files, status, inputs in database.execute(
                "SELECT id, files, status, inputs FROM blocks WHERE fingerprint = ? ORDER BY id",
                (fingerprint,),
            ):
                if files not in current:
                    current[files] = _unchanged(files, folder)
                if current[files]:
                    keys = np.frombuffer(inputs, f"V{len(inputs) // len(status)}")
                    rows = np.flatnonzero(np.isin(np.frombuffer(status, np.uint8), _REUSED))
                    places = (block << 32 | rows).tolist()
                    self._places.update(zip(keys[rows].tolist(), places, strict=True))

    def places(self, keys: list[bytes]) -> Ints:
        """Where each sample is kept, or -1."""
        return np.array([self._places.get(key, -1) for key in keys], np.int64)

    def put(self, keys: list[bytes], extremes: Extremes) -> None:
        changed = np.empty((2, extremes.low.size), np.bool_)
        values = [
            _changes(np.ascontiguousarray(side).ravel(), flags).astype("<f8", copy=False)
            for side, flags in zip((extremes.low, extremes.high), changed, strict=True)
        ]
        with self._store.transaction() as database:
            block = database.execute(
                "INSERT INTO blocks VALUES (NULL, ?, ?, ?, ?, ?, ?, ?)",
                (
                    self._fingerprint,
                    _pack_files(extremes.files, self._folder),
                    extremes.status.tobytes(),
                    b"".join(keys),
                    json.dumps({int(row): note for row, note in extremes.notes.items()}),
                    np.packbits(changed).tobytes(),
                    b"".join(part.data for part in values),
                ),
            ).lastrowid
            database.executemany(
                "INSERT INTO histories VALUES (?, ?, ?, ?)",
                [
                    (block, int(row), _bytes(history.time), _bytes(history.values))
                    for row, history in extremes.histories.items()
                ],
            )
        first = (block or 0) << 32
        self._places.update(zip(keys, range(first, first + len(keys)), strict=True))
        self.uncounted.update(keys)

    def fill(self, target: Extremes, rows: Ints, places: Ints) -> None:
        """Copy the samples kept at `places` into these rows of `target`."""
        order = np.argsort(places, kind="stable")
        for group in np.split(order, np.flatnonzero(np.diff(places[order] >> 32)) + 1):
            if len(group):
                block = self._read(int(places[group[0]]) >> 32)
                target.put(rows[group], block.take(places[group] & 0xFFFFFFFF))

    def _read(self, block: int) -> Extremes:
        with self._store.transaction() as database:
            files, status, notes, changed, values = database.execute(
                "SELECT files, status, notes, changed, extremes FROM blocks WHERE id = ?", (block,)
            ).fetchone()
            traces = database.execute(
                "SELECT sample, time, history FROM histories WHERE block = ?", (block,)
            ).fetchall()
        shape = (2, len(status), *self._shape)
        flags = np.unpackbits(np.frombuffer(changed, np.uint8), count=int(np.prod(shape)))
        low, high = _floats(values)[np.cumsum(flags, dtype=np.int64) - 1].reshape(shape)
        histories = {
            row: History(_floats(time), _floats(history).reshape(-1, len(time) // 8))
            for row, time, history in traces
        }
        by_row = {int(row): note for row, note in json.loads(notes).items()}
        read = _unpack_files(files, self._folder)
        return Extremes(low, high, np.frombuffer(status, np.uint8), by_row, histories, read)


def _pack_files(files: dict[str, str], folder: Path) -> str:
    beside, elsewhere = {}, {}
    for name, digest in files.items():
        if Path(name).is_relative_to(folder):
            beside[Path(name).relative_to(folder).as_posix()] = digest
        else:
            elsewhere[name] = digest
    # A script may find these from its own place, so a moved one might read others.
    home = str(folder) if elsewhere else None
    return json.dumps({"beside": beside, "elsewhere": elsewhere, "folder": home}, sort_keys=True)


def _unpack_files(text: str, folder: Path) -> dict[str, str]:
    files = json.loads(text)
    return {str(folder / name): sha for name, sha in (files["beside"] | files["elsewhere"]).items()}


def _unchanged(text: str, folder: Path) -> bool:
    files = {Path(name): digest for name, digest in _unpack_files(text, folder).items()}
    stayed = json.loads(text)["folder"] in (None, str(folder))
    return stayed and all(kind(path) == old or state(path) == old for path, old in files.items())


def _bytes(array: Floats) -> bytes:
    return np.ascontiguousarray(array, "<f8").tobytes()


def _floats(blob: Any) -> Floats:
    return np.frombuffer(blob, "<f8")


@compiled
def _changes(values: Floats, changed: Flags) -> Floats:
    kept = np.empty(len(values) + 1)
    count, last = 0, np.nan
    for i in range(len(values)):
        changed[i] = values[i] != last
        kept[count] = last = values[i]
        count += changed[i]
    return kept[:count]
