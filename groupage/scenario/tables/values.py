"""Turn the cells of one table into numbers and moments, by that table's conventions."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cache

from groupage.ontology.units import Moment
from groupage.scenario.problems import Foreign, Place, Problems, Unreadable, quoted
from groupage.scenario.tables.column import Column, Schema
from groupage.scenario.tables.conventions import (
    Uses,
    settle_date_order,
    settle_numbers,
    settle_windows,
    warn_of_whole_days,
)
from groupage.scenario.tables.dates import Stamp, order_shown, parse_stamp
from groupage.scenario.tables.grid import StoredNumber
from groupage.scenario.tables.header import Header
from groupage.scenario.tables.measures import DISTANCE, DURATION, VOLUME, WEIGHT
from groupage.scenario.tables.moments import moment_of
from groupage.scenario.tables.notation import DateOrder, DecimalMark, Notation
from groupage.scenario.tables.numbers import plain, readings
from groupage.scenario.tables.spelling import one_of


class AlreadyReported(Exception):
    """The cell is one of many that an error about their whole column covers."""


class Values:
    """A cell such as `1,200` or `01/03/2027` is read in the light of all the others."""

    def __init__(
        self, name: str, header: Header, schema: Schema, notation: Notation, problems: Problems
    ) -> None:
        self.name, self.header, self.notation, self.problems = name, header, notation, problems
        self.columns = {column.name: column for column in schema.columns}
        self.moment = cache(self._moment)
        self.stamp = cache(self._stamp)
        self.marks: dict[str, DecimalMark | None] = {}
        """By column, its decimal mark if that is known."""
        self._numbers: dict[str, dict[str, float | None]] = {}
        self._date_order: DateOrder | None = None
        self._windows = False
        self.settled = notation
        """The notation, with what this table's own cells have shown."""

    def settle(self, uses: Mapping[Column, Uses], separator: str | None) -> None:
        numbers = {column: texts for column, texts in uses.items() if column.kind == "number"}
        times = {column: texts for column, texts in uses.items() if column.kind == "time"}
        notation, problems = self.notation, self.problems
        units = self.header.units
        self._numbers, self.marks = settle_numbers(numbers, units, separator, notation, problems)
        self._date_order = settle_date_order(times, notation, problems)
        shown = {order_shown(text) for texts in times.values() for text in texts}
        marks = set(self.marks.values()) - {None}
        self.settled = replace(
            notation,
            date_order=self._date_order if self._date_order in shown else notation.date_order,
            decimal=marks.pop() if len(marks) == 1 else notation.decimal,
        )
        warn_of_whole_days(times, problems)
        self._windows = settle_windows(times, self._date_order, notation, problems)

    def place(self, row: int, column: str) -> Place:
        """The column goes by the header that the user gave it."""
        positions = self.header.positions.get(column)
        return Place(self.name, row, self.header.titles[positions[0]] if positions else column)

    def has(self, *columns: str) -> bool:
        return all(column in self.header.positions for column in columns)

    def number(self, column: Column, text: str) -> float:
        value: float | None
        if isinstance(text, StoredNumber):
            value = readings(text, column.measure, self.header.units[column.name])["point"]
        elif text in self._numbers[column.name]:
            value = self._numbers[column.name][text]
        else:
            raise not_a_number(column, text)
        if value is None:
            raise AlreadyReported
        check_value(column, text, value)
        return value

    def _stamp(self, text: str) -> Stamp:
        if self._date_order is None and order_shown(text):
            raise AlreadyReported
        stamp = parse_stamp(text, self._date_order or "day-first")
        if stamp.zone and stamp.until is not None:
            return stamp._replace(zone="") if self._windows else stamp._replace(until=None)
        return stamp

    def _moment(self, text: str, end_of_day: bool) -> Moment:
        return moment_of(self.stamp(text), self.notation, end_of_day=end_of_day)


def check_value(column: Column, text: str, value: float) -> None:
    if not column.least <= value <= column.most:
        raise _out_of_range(column, text, value)
    if column.whole and value % 1:
        raise Foreign(f"{quoted(text)} is not a whole number; round it")


def not_a_number(column: Column, text: str) -> Foreign:
    measure = column.measure
    takes_units = measure in (WEIGHT, VOLUME, DISTANCE, DURATION) and text[:1].isdigit()
    unit = f", with or without {one_of(measure.names[:3])}" if measure and takes_units else ""
    return Foreign(f"{quoted(text)} is not a number; write it like 12 or 12.5{unit}")


def _out_of_range(column: Column, text: str, value: float) -> Unreadable:
    if column.least >= 0 and value <= 0:
        fault = "negative" if value else "zero"
        fix = "more than 0" if column.least else "0 or more"
        empty = "" if column.required else ", or leave the cell empty"
        return Unreadable(f"{quoted(text)} is {fault}; write {fix}{empty}")
    return Unreadable(
        f"{quoted(text)} is outside the limits; "
        f"write a number from {plain(column.least)} to {column.most:,.0f}"
    )
