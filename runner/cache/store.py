"""The cache's file: one SQLite table, which several processes can share. A fault in it costs time, never a result."""

import sqlite3
import time
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock

from models.analysis import Outcome, Status
from models.errors import warn
from models.files.locating import working_folder
from models.moved import first_name
from runner.cache.serialisation import NotSerialisable, packed, unpacked

FORMAT_VERSION = 1
FILE = "analyses.sqlite"
CLASSES = {first_name(kind): kind for kind in (Outcome, Status)}  # an entry can name no other
SCHEMA = f"""
    PRAGMA auto_vacuum = INCREMENTAL;
    PRAGMA journal_mode = WAL;
    CREATE TABLE IF NOT EXISTS outcomes (key BLOB PRIMARY KEY, used REAL, checksum INTEGER, outcome BLOB);
    PRAGMA user_version = {FORMAT_VERSION};
"""
AT_ONCE = 500  # keys in one query
DAMAGED = (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB)


class Store:
    """Opened at first use. Past `limit` bytes, the entries that were used longest ago go."""

    def __init__(self, folder: Path, limit: float) -> None:
        self.path, self._limit = working_folder() / folder / FILE, limit
        self._connection: sqlite3.Connection | None = None
        self._readable = self._writable = True
        self._unweighed = 0  # bytes written since the size was last looked at
        self.stored = 0

    def get(self, keys: Sequence[bytes]) -> dict[bytes, Outcome]:
        """Those of at most `AT_ONCE` keys that it holds."""
        found: dict[bytes, Outcome] = {}
        among = f"key IN ({','.join('?' * len(keys))})"
        with self._guarded():
            if not (database := self._open()):
                return {}
            for key, checksum, content in database.execute(
                f"SELECT key, checksum, outcome FROM outcomes WHERE {among}", keys
            ).fetchall():
                if outcome := _whole(key, checksum, content):
                    found[key] = outcome
                else:
                    warn(f"The cache {self.path} had a damaged entry. Its analysis is computed again.")
            if found and self._writable:
                database.execute(f"UPDATE outcomes SET used = ? WHERE {among}", [time.time(), *keys])
        return found

    def put(self, key: bytes, outcome: Outcome) -> None:
        with self._guarded():
            if self._writable and (database := self._open()):
                content = packed(outcome)
                row = key, time.time(), zlib.crc32(key + content), content
                database.execute("INSERT OR REPLACE INTO outcomes VALUES (?, ?, ?, ?)", row)
                self.stored += 1
                self._unweighed += len(content) + 100
                if self._unweighed > self._limit / 50:
                    self._trim(database)

    def clear(self) -> int:
        """Forget everything, in a way that runs in progress survive. Gives the number of entries."""
        with self._guarded():
            if self.path.exists() and (database := self._open()):
                count = database.execute("DELETE FROM outcomes").rowcount
                _shrink(database)
                return count
        return 0

    def close(self) -> None:
        if self._connection:
            with self._guarded():
                if self._unweighed and self._writable:
                    self._trim(self._connection)
        if self._connection:
            self._connection.close()
            self._connection = None

    def _open(self) -> sqlite3.Connection | None:
        if self._connection is None and self._readable:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            with FileLock(f"{self.path}.lock", timeout=60):
                self._connection = database = sqlite3.connect(self.path, timeout=60, isolation_level=None)
                if not (version := database.execute("PRAGMA user_version").fetchone()[0]):
                    database.executescript(SCHEMA)
            database.execute("PRAGMA synchronous = NORMAL")  # with WAL, a power cut can lose only the last entries
            if version > FORMAT_VERSION:
                warn(f"The cache {self.path} is from a later version (format {version}), and is not used.")
                self._readable = False
        return self._connection if self._readable else None

    def _trim(self, database: sqlite3.Connection) -> None:
        self._unweighed = 0
        pages, page = (database.execute(f"PRAGMA {name}").fetchone()[0] for name in ("page_count", "page_size"))
        if pages * page <= self._limit:
            return
        count, content = database.execute("SELECT COUNT(*), TOTAL(LENGTH(outcome)) FROM outcomes").fetchone()
        overhead, excess, oldest = (pages * page - content) / max(1, count), pages * page - 0.8 * self._limit, []
        for key, size in database.execute("SELECT key, LENGTH(outcome) FROM outcomes ORDER BY used").fetchall():
            oldest.append((key,))
            if (excess := excess - size - overhead) <= 0:
                break
        with database:
            database.execute("BEGIN IMMEDIATE")
            database.executemany("DELETE FROM outcomes WHERE key = ?", oldest)
        _shrink(database)

    @contextmanager
    def _guarded(self) -> Iterator[None]:
        try:
            yield
        except NotSerialisable as error:
            warn(f"An outcome cannot be cached: {error}.")
        except (sqlite3.Error, OSError) as error:
            if getattr(error, "sqlite_errorcode", 0) & 0xFF in DAMAGED and self._set_aside():
                warn(f"The cache {self.path} was damaged. It has been set aside, and its analyses are computed again.")
                return
            self._readable, self._writable = self._writable and self._connection is not None, False
            reason = getattr(error, "strerror", None) or error
            warn(
                f"The cache {self.path} cannot be written ({reason}). The study goes on, but could not be resumed "
                "from here. Make room, or set cache_dir."
            )

    def _set_aside(self) -> bool:
        if self._connection:
            self._connection.close()
        self._connection = None
        with suppress(OSError):
            self.path.replace(f"{self.path}.damaged")
            for suffix in ("-wal", "-shm"):
                Path(f"{self.path}{suffix}").unlink(missing_ok=True)
            return True
        return False


def _whole(key: bytes, checksum: int, content: bytes) -> Outcome | None:
    with suppress(Exception):
        if zlib.crc32(key + content) == checksum:
            outcome: Outcome = unpacked(content, CLASSES.__getitem__)
            return outcome
    return None


def _shrink(database: sqlite3.Connection) -> None:
    database.executescript("PRAGMA incremental_vacuum; PRAGMA wal_checkpoint(TRUNCATE);")
