"""Copies a party's store to one file and back. The store itself is up to three files."""

import os
import sqlite3
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from itertools import count
from pathlib import Path
from typing import Final

from groupage.deployment.carrier.books import CarrierBooks
from groupage.deployment.config import AnyConfig, PlatformConfig
from groupage.deployment.holdings import open_store, owner_of
from groupage.deployment.restored import Restored, mark_restored
from groupage.deployment.store import BUSY_TIMEOUT, SCHEMA, Store, is_running, running
from groupage.ontology.errors import InputError, RunError

PARTS: Final = ("", "-wal", "-shm")
"""SQLite keeps a store's latest transactions in a log beside it, and an index of that log."""


def back_up(config: AnyConfig, file: Path) -> None:
    """The store as of one moment, even while it is in use. `file` appears whole or not at all."""
    store = Path(config.state_file)
    if not store.is_file():
        raise InputError(f"There is no store at {store} to back up. This party has not run yet.")
    _check_apart(store, file)
    if file.exists():
        try:
            _check_store(file, config)
        except InputError as error:
            raise InputError(
                f"{file} exists, and is no backup of {owner_of(config)}. Name another file."
            ) from error
    with _copy_of(store, beside=file) as copy:
        _check_store(copy, config, called=store)
        _put_in_place(copy, file)


def restore(config: AnyConfig, file: Path | None, without: Sequence[str] = ()) -> Path | None:
    """Returns where the store that it replaces has been put, if there was one.

    With no `file` the store stays as it is, and only reconciles at the party's next start.
    """
    store, aside = Path(config.state_file), None
    _check_listed(config, without)
    if file is not None:
        _check_apart(store, file)
        _check_store(file, config)
    if not store.parent.is_dir():
        raise InputError(f"There is no folder {store.parent}. Make it, or correct state_file.")
    if is_running(store):
        raise RunError(f"Stop {owner_of(config)} first. It is running from {store}.")
    with running(store):
        if file is None:
            with open_store(config) as kept:
                _mark(kept, without)
            return None
        with _copy_of(file, beside=store) as copy:
            with Store(copy, owner_of(config)) as restored:
                _mark(restored, without)
            aside = _put_aside(store)
            _put_in_place(copy, store)
    return aside


def _mark(store: Store, without: Sequence[str]) -> None:
    mark_restored(store, Restored(tuple(without), max(CarrierBooks(store).incidents(), default=0)))


def _check_listed(config: AnyConfig, names: Sequence[str]) -> None:
    for name in names:
        if not isinstance(config, PlatformConfig):
            raise InputError(f"--without is for the platform. A {config.role} has no other peer.")
        if name not in (listed := [*config.carriers, *config.shippers]):
            raise InputError(f"--without: {name!r} is not listed, only {', '.join(listed)}.")


def _check_apart(store: Path, file: Path) -> None:
    if file.resolve() in {Path(f"{store.resolve()}{part}") for part in (*PARTS, ".lock")}:
        raise InputError(f"{file} is part of the store itself. Name a file elsewhere.")


def _check_store(file: Path, config: AnyConfig, called: Path | None = None) -> None:
    name, fix = called or file, "" if called else " Name a file that `groupage backup` wrote."
    if not file.is_file():
        raise InputError(f"{name} is not a file.{fix}")
    try:
        with closing(_read_only(file)) as database:
            if not database.execute("SELECT 1 FROM sqlite_master").fetchall():
                raise InputError(
                    f"{name} is empty, as a plain copy of a store in use may well be.{fix}"
                )
            [(verdict,), *_] = database.execute("PRAGMA integrity_check(1)").fetchall()
            [(version,)] = database.execute("PRAGMA user_version").fetchall()
            if version > SCHEMA:
                raise InputError(f"{name} has schema version {version}. Use a newer Groupage.")
            owner = database.execute(
                "SELECT json_extract(value, '$') FROM entries WHERE shelf='store' AND key='owner'"
            ).fetchone()
            query = "SELECT 1 FROM entries WHERE NOT json_valid(value)"
            garbled = database.execute(query).fetchone()
    except (sqlite3.Error, UnicodeDecodeError) as error:
        raise InputError(f"{name} is damaged, or is no store ({error}).{fix}") from error
    if verdict != "ok" or garbled or not owner:
        raise InputError(f"{name} is damaged. Use an earlier backup.")
    if owner[0] != owner_of(config):
        raise InputError(f"{name} is the store of {owner[0]}, not of {owner_of(config)}.")


def _read_only(file: Path) -> sqlite3.Connection:
    return sqlite3.connect(f"{file.absolute().as_uri()}?mode=ro", BUSY_TIMEOUT, uri=True)


@contextmanager
def _copy_of(source: Path, beside: Path) -> Iterator[Path]:
    """A single file that only its owner can read, on the disk where it is to stay."""
    try:
        beside.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=beside.parent, prefix=".groupage-") as folder:
            copy = Path(folder, "copy")
            copy.touch(mode=0o600)
            with closing(_read_only(source)) as old, closing(sqlite3.connect(copy)) as new:
                old.backup(new)
                new.execute("PRAGMA journal_mode = DELETE")
            yield copy
    except OSError as error:
        raise InputError(f"Cannot write {beside}: {error.strerror}.") from error
    except sqlite3.Error as error:
        raise RunError(f"Cannot copy {source} to {beside}: {error}.") from error


def _put_aside(store: Path) -> Path | None:
    """The log goes too. Left behind, it would be applied to the restored file and ruin it."""
    names = (Path(f"{store}.replaced-{number}") for number in count(1))
    aside = next(name for name in names if not name.exists())
    for part in PARTS:
        if (file := Path(f"{store}{part}")).exists():
            file.replace(f"{aside}{part}")
    return aside if aside.exists() else None


def _put_in_place(copy: Path, file: Path) -> None:
    """SQLite has flushed the copy, so only its new name has yet to reach the disk."""
    copy.replace(file)
    if os.name == "posix":
        folder = os.open(file.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)
