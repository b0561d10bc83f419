"""How much input is accepted, which is far above real use. See docs/dispatcher/files.md."""

from typing import Final

from groupage.ontology.units import DAY

MEGABYTE: Final = 1_000_000

FILE_BYTES: Final = 50 * MEGABYTE
UNPACKED_WORKBOOK_BYTES: Final = 250 * MEGABYTE
ROWS: Final = 500_000
COLUMNS: Final = 2500
SHEET_CELLS: Final = 10_000_000
"""Of the rectangle from A1 to a sheet's last filled row and column."""
TEXT_LENGTH: Final = 200
NOTE_LENGTH: Final = 2000

SHARED_LEGS: Final = 2000 * 2000
SHARED_LEGS_BYTES: Final = 250 * MEGABYTE
OWN_LEGS: Final = 500_000
"""A carrier's own table is sent to the platform, whereas everyone has the shared one already."""

FIRST_YEAR: Final = 1971
LAST_YEAR: Final = 2199
HORIZON_YEARS: Final = 5
HORIZON: Final = HORIZON_YEARS * 366 * DAY

SMALLEST_AMOUNT: Final = 0.0001
LARGEST_AMOUNT: Final = 1e9
LONGEST_MINUTES: Final = 365 * 24 * 60

FEED_FILE_BYTES: Final = 4000 * MEGABYTE
FEED_COMPRESSION: Final = 200
"""Unpacked over packed size. Timetables come nowhere near it; an archive of padding does."""
FEED_CALLS: Final = 4 * ROWS

ERRORS: Final = 1000
"""Reading stops after this many, since by then the file is not what the user took it for."""
