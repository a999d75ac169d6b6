"""The SQLite file behind the sample store: holding it alone, naming its faults, and rescuing it."""

import sqlite3
from collections.abc import Callable, Iterator
from contextlib import closing, suppress
from pathlib import Path

from ..errors import AnalysisError, InputError, OsadapterError

_LOOK_SECONDS = 0.5
_LEAST_ROW_BYTES = 20


def hold(path: Path | None, waiting: Callable[[], None]) -> sqlite3.Connection:
    """Open it for this process alone, until it is closed. With no path, a temporary one.

    So a second run on the folder waits. And SQLite then keeps its log's index in our own memory;
    shared through a file, that index is unsafe on a network drive.
    """
    while True:
        database = sqlite3.connect(path or "", timeout=_LOOK_SECONDS)
        try:
            database.execute("PRAGMA locking_mode = EXCLUSIVE")
            database.execute("PRAGMA page_size = 16384")  # of a new file
            # Without this, a file that was cut short cannot be read at all.
            database.execute("PRAGMA writable_schema = ON")
            database.executescript("BEGIN EXCLUSIVE; COMMIT;")
            return database
        except sqlite3.Error as error:
            database.close()
            if _kind(error) != "BUSY":
                raise
        waiting()


def is_sound(database: sqlite3.Connection) -> bool:
    try:
        return bool(database.execute("PRAGMA quick_check(1)").fetchone() == ("ok",))
    except sqlite3.DatabaseError as error:
        if _kind(error) != "CORRUPT":
            raise
        return False


def rescue(damaged: Path, database: sqlite3.Connection, tables: tuple[str, ...]) -> None:
    """Copy the rows that can still be read into the same tables of `database`."""
    most = damaged.stat().st_size // _LEAST_ROW_BYTES
    # As it is, with no lock and no log: it has been set aside, and stays unchanged.
    with closing(sqlite3.connect(f"{damaged.resolve().as_uri()}?immutable=1", uri=True)) as source:
        source.execute("PRAGMA writable_schema = ON")
        for table in tables:
            for row in _readable_rows(source, table, most):
                with suppress(sqlite3.IntegrityError):
                    database.execute(
                        f"INSERT INTO {table} VALUES ({','.join('?' * len(row))})", row
                    )


def _readable_rows(source: sqlite3.Connection, table: str, most: int) -> Iterator[list[object]]:
    query, last = f"SELECT rowid, * FROM {table} WHERE rowid > ? ORDER BY rowid LIMIT 1", 0
    while last < most:
        try:
            found = source.execute(query, (last,)).fetchone()
        except sqlite3.DatabaseError as error:
            if _kind(error) == "ERROR":  # the table itself is lost
                return
            last += 1
            continue
        if found is None or found[0] <= last:
            return
        last, *row = found
        yield row


def explained(error: sqlite3.Error, path: Path | None) -> OsadapterError:
    name, again = path or "the temporary sample store", "then run the same command"
    match _kind(error):
        case "NOTADB":
            return InputError(
                f"{name}: not a sample store ({error}). Move it away, or use another --out."
            )
        case "READONLY" | "CANTOPEN" | "PERM":
            advice = "It or its folder is read-only: allow writing there, or use another --out"
        case "CORRUPT":
            advice = "The file is damaged. Run the same command, which rescues what can be read"
        case "FULL":
            advice = f"Finished samples are kept: free some disk space, {again}"
        case _:
            advice = (
                "Finished samples are kept: see that the drive is connected and is not full, "
                f"{again}"
            )
    return AnalysisError(f"{name}: {error}. {advice}.")


def _kind(error: sqlite3.Error) -> str:
    """As "BUSY" for SQLITE_BUSY_RECOVERY."""
    return str(getattr(error, "sqlite_errorname", "_")).split("_")[1]
