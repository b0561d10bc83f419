"""Postcodes, from the files that GeoNames offers for download, zipped or unpacked."""

import io
import re
from bisect import bisect
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import IO, Final, NamedTuple
from zipfile import ZipFile, is_zipfile

from groupage.scenario import limits
from groupage.scenario.maps.points import Point
from groupage.scenario.problems import Unreadable
from groupage.scenario.tables.spelling import squash
from groupage.scenario.tables.workbook import ARCHIVE_FAULTS, check_unpacked_size

SOURCE: Final = "https://download.geonames.org/export/zip/"

_LONGEST_LINE: Final = 10_000
_UNPACKED_BYTES: Final = 1000 * limits.MEGABYTE
_NAME, _LAT, _LON = 2, 9, 10
# For these countries, the usual file has only the first part of a code.
_FIRST_PART: Final = {
    "CA": slice(3),
    "GB": slice(-3),
    "IE": slice(3),
    "NL": slice(4),
    "US": slice(5),
}


class Area(NamedTuple):
    """One row of a file. A postcode has a row for each town or village that it serves."""

    name: str
    point: Point


class Postcodes:
    def __init__(self, files: Sequence[Path], country: str) -> None:
        self._country = country
        self.areas: dict[str, list[Area]] = {}
        for file in files:
            try:
                for stream in _streams(file):
                    self._read(stream, file)
            except FileNotFoundError:
                raise Unreadable(f"there is no postcode file {file}; check the path") from None
            except (*ARCHIVE_FAULTS, UnicodeError):
                raise _not_postcodes(file) from None

    def served_by(self, postcode: str) -> list[Area]:
        key = _key(postcode)
        spellings = [key, key[_FIRST_PART.get(self._country, slice(None))]]
        if key.isdigit():
            # Spreadsheets drop leading zeros.
            spellings += ["0" + key, "00" + key]
        return next((self.areas[code] for code in spellings if code in self.areas), [])

    def around(self, postcode: str) -> list[str]:
        """The known codes just before and after it."""
        codes = sorted(self.areas)
        after = bisect(codes, _key(postcode))
        return [
            f"{c.upper()} ({self.areas[c][0].name})" for c in codes[max(0, after - 1) : after + 1]
        ]

    def _read(self, stream: IO[bytes], file: Path) -> None:
        with io.TextIOWrapper(stream, encoding="utf-8-sig") as text:
            for row, line in enumerate(iter(lambda: text.readline(_LONGEST_LINE), ""), 1):
                if line[2:3] != "\t" and line.strip():
                    raise _not_postcodes(f"{file}, row {row},")
                if not line.startswith(self._country):
                    continue
                cells = line.split("\t")
                try:
                    if not cells[_LAT].strip():
                        continue
                    point = Point(float(cells[_LAT]), float(cells[_LON]))
                except (IndexError, ValueError):
                    raise _not_postcodes(f"{file}, row {row},") from None
                if not (abs(point.lat) <= 90 and abs(point.lon) <= 180):
                    raise _not_postcodes(f"{file}, row {row},")
                self.areas.setdefault(_key(cells[1]), []).append(Area(cells[_NAME], point))


def _key(postcode: str) -> str:
    # Some countries' codes are listed with their letters, as in L-1009, and France's with CEDEX.
    return squash(re.sub(r"^[A-Z]{1,2}-|\s+CEDEX.*", "", postcode.upper()))


def _streams(file: Path) -> Iterator[IO[bytes]]:
    if not is_zipfile(file):
        yield file.open("rb")
        return
    with ZipFile(file) as archive:
        for member in archive.infolist():
            name = member.filename.lower()
            if name.endswith(".txt") and not name.endswith("readme.txt"):
                check_unpacked_size(member.file_size, _UNPACKED_BYTES, "take one country's file")
                yield archive.open(member)


def _not_postcodes(where: Path | str) -> Unreadable:
    return Unreadable(f"{where} cannot be read as GeoNames' postcodes; download it from {SOURCE}")
