"""Stream the records of a feed's files, from a folder or a zip archive."""

import csv
import io
import math
import posixpath
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import date
from functools import lru_cache
from pathlib import Path
from typing import IO, Final, TypeVar
from zipfile import ZipFile

from groupage.ontology.units import HOUR, MINUTE, Seconds
from groupage.scenario import limits
from groupage.scenario.gtfs.encodings import FIX, WESTERN, encoding_of
from groupage.scenario.problems import InvalidFiles, Place, Problems, Unreadable, quoted
from groupage.scenario.tables.spelling import tidy
from groupage.scenario.tables.workbook import ARCHIVE_FAULTS, check_unpacked_size

Value = TypeVar("Value")

_LONGEST_LINE: Final = 100_000
_TIME: Final = re.compile(r"(\d{1,3}):([0-5]\d)(?::([0-5]\d))?", re.ASCII)


class Record:
    __slots__ = ("_cells", "_file", "_positions", "_problems", "row")

    def __init__(
        self, file: str, row: int, positions: dict[str, int], cells: list[str], problems: Problems
    ) -> None:
        self._file, self.row, self._problems = file, row, problems
        self._positions, self._cells = positions, cells

    def __getitem__(self, field: str) -> str:
        """Empty if the field is."""
        position = self._positions.get(field, len(self._cells))
        return tidy(self._cells[position]) if position < len(self._cells) else ""

    def read(self, field: str, parse: Callable[[str], Value]) -> Value | None:
        """None if the field is at fault, which is then reported."""
        try:
            return parse(self[field])
        except Unreadable as fault:
            self._problems.error(self.place(field), str(fault))
            return None

    def optional(self, field: str, parse: Callable[[str], Value]) -> Value | None:
        return self.read(field, parse) if self[field] else None

    def place(self, field: str) -> Place:
        return Place(self._file, self.row, field)


class Feed:
    def __init__(
        self, path: Path, archive: ZipFile | None, problems: Problems, encoding: str | None
    ) -> None:
        self.path, self.problems, self._archive = path, problems, archive
        self._stated = encoding
        self._encodings: dict[str, str] = {}
        if archive is None:
            self._members = {file.name: file.name for file in path.glob("*.txt")}
            return
        # The files belong at the archive's root, but zipping their folder is a common slip.
        names = archive.namelist()
        roots = [posixpath.dirname(n) for n in names if posixpath.basename(n) == "stop_times.txt"]
        root = min(roots, key=len, default="")
        self._members = {posixpath.basename(n): n for n in names if posixpath.dirname(n) == root}

    def has(self, name: str) -> bool:
        return name in self._members

    def place(self, name: str) -> Place:
        return Place(str(self.path / name))

    def records(self, name: str, *required: str) -> Iterator[Record]:
        """Nothing, for a file that is not there."""
        if not self.has(name):
            return
        place = self.place(name)
        try:
            with self.problems.reading(place), self._open(name) as stream:
                rows = csv.reader(_lines(stream, self._encoding(name)), skipinitialspace=True)
                titles = next(rows, [])
                positions = {tidy(title).lower(): n for n, title in enumerate(titles)}
                missing = [field for field in required if field not in positions]
                if len(positions) == 1 and re.search("[;|\t]", "".join(titles)):
                    raise Unreadable(
                        "the columns are not separated by commas, as GTFS requires; save the file "
                        "with commas, or download the feed again"
                    )
                for field in missing if positions else ():
                    fault = "this required column is missing; ask the operator for a valid feed"
                    self.problems.error(Place(place.file, 1, field), fault)
                for row, cells in enumerate(() if missing else rows, 2):
                    if "".join(cells).strip():
                        yield Record(place.file, row, positions, cells, self.problems)
        except UnicodeError:
            self.problems.error(place, f"the text is not all in {self._encodings[name]}; {FIX}")
        except (*ARCHIVE_FAULTS, csv.Error) as error:
            self.problems.error(place, f"cannot be read ({error}); download the feed again")

    def _encoding(self, name: str) -> str:
        if name not in self._encodings:
            with self._open(name) as stream:
                self._encodings[name] = encoding_of(stream, self._stated)
            if self._encodings[name] == WESTERN and not self._stated:
                doubt = (
                    "the text is not UTF-8, so it is read as Windows-1252; if names look wrong, "
                )
                self.problems.warning(self.place(name), doubt + FIX)
        return self._encodings[name]

    def _open(self, name: str) -> IO[bytes]:
        fix = "cut the feed down to one region first"
        if self._archive is None:
            check_unpacked_size((self.path / name).stat().st_size, limits.FEED_FILE_BYTES, fix)
            return (self.path / name).open("rb")
        member = self._archive.getinfo(self._members[name])
        plausible = max(limits.FILE_BYTES, member.compress_size * limits.FEED_COMPRESSION)
        check_unpacked_size(member.file_size, min(plausible, limits.FEED_FILE_BYTES), fix)
        return self._archive.open(member)


@contextmanager
def open_feed(path: Path, problems: Problems, encoding: str | None = None) -> Iterator[Feed]:
    """`encoding` is that of the files that are not in Unicode."""
    if path.is_dir():
        yield Feed(path, None, problems, encoding)
        return
    try:
        archive = ZipFile(path)
    except (*ARCHIVE_FAULTS, ValueError):
        fault = "this is not a folder or a zip file" if path.exists() else "there is no such feed"
        raise InvalidFiles([f"{path}: {fault}; name a GTFS folder or its zip file"]) from None
    with archive:
        yield Feed(path, archive, problems, encoding)


@lru_cache(maxsize=100_000)
def service_time(text: str) -> Seconds:
    """From noon less 12 hours on the service day, so it may pass 24:00."""
    if not (found := _TIME.fullmatch(text)):
        raise Unreadable(f"{quoted(text)} is not a time; write it like 08:05:00")
    return int(found[1]) * HOUR + int(found[2]) * MINUTE + int(found[3] or 0)


def service_date(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise Unreadable(f"{quoted(text)} is not a date; write it like 20270301") from None


def number_within(least: float, most: float = math.inf) -> Callable[[str], float]:
    def parse(text: str) -> float:
        try:
            value = float(text)
        except ValueError:
            value = math.nan
        if not (math.isfinite(value) and least <= value <= most):
            span = f"of {least} or more" if most == math.inf else f"from {least} to {most}"
            raise Unreadable(f"{quoted(text)} is not a number {span}; correct it")
        return value

    return parse


def _lines(stream: IO[bytes], encoding: str) -> Iterator[str]:
    with io.TextIOWrapper(stream, encoding=encoding, newline="") as text:
        while line := text.readline(_LONGEST_LINE):
            if len(line) == _LONGEST_LINE:
                raise Unreadable("a line has no end, so this is not GTFS; download the feed again")
            yield line
