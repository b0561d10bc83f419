"""A party's SQLite database. What a finished transaction wrote survives any crash."""

import os
import sqlite3
from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager, closing, contextmanager
from pathlib import Path
from typing import Any, Final, Generic, Self, TypeVar

import msgspec

from groupage.ontology.errors import InputError, RunError

SCHEMA: Final = 1
"""Raise it when a stored struct changes in any way but a new field with a default."""

IN_MEMORY: Final = Path(":memory:")
"""In place of a file: the store lasts until it is closed, and only its own process sees it."""

BUSY_TIMEOUT: Final = 30
LOCK_TIMEOUT: Final = 1
"""Long enough for `status`, which takes the lock for an instant to see whether it is free."""

T = TypeVar("T")


class Store:
    """Several processes may use one at once: the party's agent, and its commands."""

    def __init__(self, file: Path, owner: str) -> None:
        self.file = file
        with self._explaining():
            # Not through a descriptor of our own: closing one would drop SQLite's locks.
            if file != IN_MEMORY and not file.exists():
                file.parent.mkdir(parents=True, exist_ok=True)
                file.touch(mode=0o600)
            self._db = sqlite3.connect(file, timeout=BUSY_TIMEOUT, isolation_level=None)
        try:
            self._set_up(owner)
        except BaseException:
            self._db.close()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._db.close()

    def shelf(self, name: str, kind: Any) -> "Shelf[Any]":
        return Shelf(self, name, kind)

    @contextmanager
    def transaction(self, *, writing: bool = True) -> Iterator[None]:
        """All or nothing. One inside another is part of the outer one."""
        if self._db.in_transaction:
            yield
            return
        with self._explaining(), self._db:
            self._db.execute("BEGIN IMMEDIATE" if writing else "BEGIN")
            yield

    def run(self, statement: str, *values: object) -> list[Any]:
        with self._explaining():
            return self._db.execute(statement, values).fetchall()

    def running(self) -> AbstractContextManager[None]:
        return running(self.file)

    def is_running(self) -> bool:
        return is_running(self.file)

    def _set_up(self, owner: str) -> None:
        with self.transaction(writing=False):
            blank = self._is_blank()
        # A backup is a single file, and has no log until it is opened as a store.
        if blank or self.run("PRAGMA user_version") == [(SCHEMA,)]:
            self.run("PRAGMA journal_mode = WAL")
        if blank:
            with self.transaction():
                if self._is_blank():
                    self.run(
                        "CREATE TABLE entries (shelf TEXT NOT NULL, key TEXT NOT NULL, "
                        "value TEXT NOT NULL, PRIMARY KEY (shelf, key))"
                    )
                    self.run(f"PRAGMA user_version = {SCHEMA}")
                    self.shelf("store", str).put("owner", owner)
        [(version,)] = self.run("PRAGMA user_version")
        if version != SCHEMA:
            raise InputError(
                f"{self.file} has schema version {version}, and this Groupage reads version "
                f"{SCHEMA}. Use the Groupage that wrote it, or correct state_file."
            )
        if (found := self.shelf("store", str).get("owner")) != owner:
            raise InputError(
                f"{self.file} is the store of {found}, not of {owner}. Correct name or state_file."
            )
        self.run("PRAGMA synchronous = FULL")

    def _is_blank(self) -> bool:
        return not self.run("SELECT 1 FROM sqlite_master")

    def _explaining(self) -> AbstractContextManager[None]:
        return _explaining(self.file)


class StoreError(RunError):
    """A party that cannot store what it promises has to stop."""


@contextmanager
def running(file: Path) -> Iterator[None]:
    """Held by the party's agent. The system frees it when the process ends, however it does."""
    with closing(_lock(file, LOCK_TIMEOUT)) as lock:
        if not _take(lock):
            raise RunError(f"Another process already runs this party from {file}.")
        yield


def is_running(file: Path) -> bool:
    with closing(_lock(file, 0)) as lock:
        return not _take(lock)


def _lock(file: Path, timeout: float) -> sqlite3.Connection:
    with _explaining(file):
        return sqlite3.connect(f"{file}.lock", timeout=timeout, isolation_level=None)


@contextmanager
def _explaining(file: Path) -> Iterator[None]:
    try:
        yield
    except (sqlite3.Error, OSError) as error:
        why = os.strerror(error.errno) if isinstance(error, OSError) and error.errno else error
        raise StoreError(f"The store {file} cannot be used: {why}.") from error


def _take(lock: sqlite3.Connection) -> bool:
    try:
        lock.execute("BEGIN EXCLUSIVE")
    except sqlite3.OperationalError:
        return False
    return True


class Shelf(Generic[T]):
    """Values of one type as JSON, by key, in the order in which the keys were first put."""

    def __init__(self, store: Store, name: str, kind: Any) -> None:
        self._store, self._name = store, name
        self._decoder: msgspec.json.Decoder[T] = msgspec.json.Decoder(kind)

    def get(self, key: str) -> T | None:
        query = "SELECT value FROM entries WHERE shelf = ? AND key = ?"
        rows = self._store.run(query, self._name, key)
        return self._decode(key, rows[0][0]) if rows else None

    def all(self, most: int = -1) -> dict[str, T]:
        query = "SELECT key, value FROM entries WHERE shelf = ? ORDER BY rowid LIMIT ?"
        rows = self._store.run(query, self._name, most)
        return {key: self._decode(key, value) for key, value in rows}

    def put(self, key: str, value: T) -> None:
        self._store.run(
            "INSERT INTO entries VALUES (?, ?, ?) "
            "ON CONFLICT (shelf, key) DO UPDATE SET value = excluded.value",
            self._name,
            key,
            msgspec.json.encode(value).decode(),
        )

    def update(self, values: Mapping[str, T]) -> None:
        with self._store.transaction():
            for key, value in values.items():
                self.put(key, value)

    def remove(self, key: str) -> None:
        self._store.run("DELETE FROM entries WHERE shelf = ? AND key = ?", self._name, key)

    def _decode(self, key: str, value: str) -> T:
        try:
            return self._decoder.decode(value)
        except msgspec.DecodeError as error:
            raise StoreError(
                f"The store {self._store.file} is damaged at {self._name}/{key}: {error}. "
                "Put a backup in its place with `groupage restore`."
            ) from error
