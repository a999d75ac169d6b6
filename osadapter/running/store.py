"""Finished samples, kept in SQLite so that an interrupted run loses nothing.

Format 1. A row of `blocks` holds samples that finished together, under the fingerprint of the
analysis. Arrays are little-endian.

- `files` is JSON: the `state` or `kind` of each path that they looked at, `beside` the script by
  its relative path or `elsewhere` by its absolute one, and in the second case its `folder`.
- `inputs` has one key for each sample (see `sample_keys`).
- Running extremes seldom change from one instant to the next, so `changed` has a bit for each entry
  of (low, high) x sample x response x time, and `extremes` the float64 of each one that is set.

`checksums` has the CRC-32 of a block's columns from `files` on, `costs` what one sample took, and
`decisions` the numbers that a resumed run must keep. A store may lack any of these.
"""

import hashlib
import json
import math
import sqlite3
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from ..core.cautions import Caution
from ..core.files import kind, state
from ..core.problem import STATUSES, Extremes, Flags, Floats, History, Ints, Samples
from ..errors import InputError
from .database import explained, hold, is_sound, rescue

FORMAT = 1
# Any other failure may be the machine's doing (a full disk, no memory), so it is tried again.
_REUSED = [STATUSES.index(one) for one in ("ok", "collapsed", "not-converged", "not-finite")]
_SCHEMA = f"""
BEGIN IMMEDIATE;
CREATE TABLE IF NOT EXISTS blocks (
    id INTEGER PRIMARY KEY, fingerprint TEXT NOT NULL, files TEXT NOT NULL, status BLOB NOT NULL,
    inputs BLOB NOT NULL, notes TEXT NOT NULL, changed BLOB NOT NULL, extremes BLOB NOT NULL);
CREATE INDEX IF NOT EXISTS by_fingerprint ON blocks (fingerprint);
CREATE TABLE IF NOT EXISTS histories (
    block INTEGER NOT NULL, sample INTEGER NOT NULL, time BLOB NOT NULL, history BLOB NOT NULL,
    PRIMARY KEY (block, sample));
CREATE TABLE IF NOT EXISTS checksums (block INTEGER PRIMARY KEY, crc INTEGER NOT NULL);
CREATE TABLE IF NOT EXISTS costs (fingerprint TEXT PRIMARY KEY, seconds REAL NOT NULL);
CREATE TABLE IF NOT EXISTS decisions (name TEXT PRIMARY KEY, value INTEGER NOT NULL);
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
    """The database file, held by this run alone; with no path, a temporary one."""

    def __init__(self, path: Path | None, waiting: Callable[[], None] = lambda: None) -> None:
        """`waiting` is called now and then while another run holds the file."""
        self._path = path
        self._opened: dict[tuple[str, Path], StoredSamples] = {}
        self.warnings: list[Caution] = []
        try:
            self._database = hold(path, waiting)
            try:
                self._prepare(waiting)
            except BaseException:
                self._database.close()
                raise
        except sqlite3.Error as error:
            raise explained(error, path) from None

    def _prepare(self, waiting: Callable[[], None]) -> None:
        (found,) = self._database.execute("PRAGMA user_version").fetchone()
        if found > FORMAT:
            raise InputError(
                f"{self._path}: a sample store of format {found}, from a later osadapter; "
                f"this one reads format {FORMAT}. Upgrade, or use another --out."
            )
        damaged = None
        if self._path and not is_sound(self._database):
            self._database.close()
            damaged = self._path.replace(_free_name(self._path))
            self._database = hold(self._path, waiting)
        self._database.execute("PRAGMA writable_schema = OFF")
        self._database.executescript(_SCHEMA)
        # A write-ahead log survives a kill without waiting for the disk at every sample.
        self._database.execute("PRAGMA journal_mode = WAL")
        self._database.execute("PRAGMA synchronous = NORMAL")
        if damaged:
            self._rescue(damaged)

    def _rescue(self, damaged: Path) -> None:
        with self._database as database:
            rescue(damaged, database, ("blocks", "histories", "checksums"))
            if database.execute("SELECT 1 FROM checksums").fetchone():
                # A damaged page may read as other numbers, so a block needs its checksum.
                database.execute("DELETE FROM blocks WHERE id NOT IN (SELECT block FROM checksums)")
            for table in ("histories", "checksums"):
                database.execute(f"DELETE FROM {table} WHERE block NOT IN (SELECT id FROM blocks)")
            (count,) = database.execute("SELECT total(length(status)) FROM blocks").fetchone()
        text = (
            f"{self._path} was damaged, and has been kept as {damaged.name}. {count:,.0f} samples "
            "could be read from it; the others were run again."
        )
        self.warnings.append(Caution("store-damaged", text))

    def discard(self, blocks: list[int]) -> None:
        """These are not what was stored."""
        with self.transaction() as database:
            for table, key in (("blocks", "id"), ("histories", "block"), ("checksums", "block")):
                database.executemany(f"DELETE FROM {table} WHERE {key} = ?", zip(blocks))
        if not self.warnings:
            text = f"Some samples in {self._path} were damaged on the disk, and were run again."
            self.warnings.append(Caution("store-damaged", text))

    @contextmanager
    def transaction(self) -> Iterator[sqlite3.Connection]:
        try:
            with self._database:
                yield self._database
        except sqlite3.Error as error:
            raise explained(error, self._path) from None

    def kept(self, name: str, decide: Callable[[], int]) -> int:
        """What `decide` gave when it was first asked."""
        with self.transaction() as database:
            row = database.execute("SELECT value FROM decisions WHERE name = ?", (name,)).fetchone()
        if row:
            return int(row[0])
        value = decide()
        with self.transaction() as database:
            database.execute("INSERT INTO decisions VALUES (?, ?)", (name, value))
        return value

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
        self._quickest = math.inf  # seconds; the first samples of a worker also load libraries
        current: dict[str, bool] = {}
        spoilt = []
        with store.transaction() as database:
            for block, checksum, *row in database.execute(
                "SELECT id, crc, files, status, inputs, notes, changed, extremes FROM blocks "
                "LEFT JOIN checksums ON block = id WHERE fingerprint = ? ORDER BY id",
                (fingerprint,),
            ):
                files, status, inputs = row[:3]
                if checksum is not None and checksum != _checksum(row):
                    spoilt.append(block)
                    continue
                if files not in current:
                    current[files] = _unchanged(files, folder)
                if current[files]:
                    keys = np.frombuffer(inputs, f"V{len(inputs) // len(status)}")
                    rows = np.flatnonzero(np.isin(np.frombuffer(status, np.uint8), _REUSED))
                    places = (block << 32 | rows).tolist()
                    self._places.update(zip(keys[rows].tolist(), places, strict=True))
        if spoilt:
            store.discard(spoilt)

    def seconds_each(self, measure: Callable[[], float]) -> float:
        """What a sample takes on one core. It is kept, so that a resumed run decides alike."""
        with self._store.transaction() as database:
            query = "SELECT seconds FROM costs WHERE fingerprint = ?"
            kept = database.execute(query, (self._fingerprint,)).fetchone()
        if kept:
            return float(kept[0])
        seconds = self._quickest if self._quickest < math.inf else measure()
        with self._store.transaction() as database:
            database.execute("INSERT INTO costs VALUES (?, ?)", (self._fingerprint, seconds))
        return seconds

    def places(self, keys: list[bytes]) -> Ints:
        """Where each sample is kept, or -1."""
        return np.array([self._places.get(key, -1) for key in keys], np.int64)

    def put(self, keys: list[bytes], extremes: Extremes) -> None:
        changed = np.empty((2, extremes.low.size), np.bool_)
        values = [
            _changes(np.ascontiguousarray(side).ravel(), flags).astype("<f8", copy=False)
            for side, flags in zip((extremes.low, extremes.high), changed, strict=True)
        ]
        row = (
            _pack_files(extremes.files, self._folder),
            extremes.status.tobytes(),
            b"".join(keys),
            json.dumps({int(row): note for row, note in extremes.notes.items()}),
            np.packbits(changed).tobytes(),
            b"".join(part.data for part in values),
        )
        with self._store.transaction() as database:
            block = database.execute(
                "INSERT INTO blocks VALUES (NULL, ?, ?, ?, ?, ?, ?, ?)", (self._fingerprint, *row)
            ).lastrowid
            database.execute("REPLACE INTO checksums VALUES (?, ?)", (block, _checksum(row)))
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
        self._quickest = min(self._quickest, extremes.seconds_each)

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


def _free_name(path: Path) -> Path:
    """For a damaged store. One that was set aside earlier stays."""
    ends = ("", *(f"-{number}" for number in range(2, 1000)))
    names = (path.with_name(f"{path.name}.damaged{end}") for end in ends)
    return next(name for name in names if not name.exists())


def _checksum(row: Iterable[object]) -> int:
    crc = 0
    for value in row:
        crc = zlib.crc32(value if isinstance(value, bytes) else str(value).encode(), crc)
    return crc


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


def _changes(values: Floats, changed: Flags) -> Floats:
    """The values that differ from the one before. `changed` is set to say which they are."""
    changed[:1] = True
    np.not_equal(values[1:], values[:-1], out=changed[1:])
    return values.take(np.flatnonzero(changed))
