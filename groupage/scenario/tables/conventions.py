"""Decide a table's decimal mark and its order of day and month, or say that it cannot be done."""

import re
from collections.abc import Mapping
from contextlib import suppress
from datetime import datetime, timedelta
from typing import TypeAlias

from groupage.ontology.units import HOUR
from groupage.scenario.problems import Place, Problems, Unreadable, quoted
from groupage.scenario.tables.column import Column
from groupage.scenario.tables.dates import Stamp, order_shown, parse_stamp
from groupage.scenario.tables.moments import moment_of
from groupage.scenario.tables.notation import DateOrder, DecimalMark, Notation
from groupage.scenario.tables.numbers import mark_shown, plain, readings, usual_mark

Uses: TypeAlias = dict[str, Place]
"""Each distinct text of a column, and where it first stands."""


def settle_numbers(
    columns: dict[Column, Uses],
    units: Mapping[str, str],
    separator: str | None,
    notation: Notation,
    problems: Problems,
) -> tuple[dict[str, dict[str, float | None]], dict[str, DecimalMark | None]]:
    """By column, the value of each text that is a number, and the decimal mark.

    A value of None has been reported as ambiguous.
    """
    read = {
        column: {
            text: _possible(text, column, units.get(column.name, "")) for text in columns[column]
        }
        for column in columns
    }
    in_table = mark_shown(values for texts in read.values() for values in texts.values())
    settled, marks = {}, {}
    for column, texts in read.items():
        doubtful = [text for text, values in texts.items() if len(set(values.values())) > 1]
        mark = mark_shown(texts.values()) or in_table or notation.decimal
        if doubtful and not mark:
            mark = usual_mark(doubtful, separator)
            # A point between commas is the plain format, which needs no remark.
            remarkable = [text for text in doubtful if separator != "," or "," in text]
            for text in remarkable[:1]:
                _report_doubt(text, texts[text], mark, columns[column][text], notation, problems)
        settled[column.name] = {
            text: _chosen(values, mark) for text, values in texts.items() if values
        }
        marks[column.name] = mark
    return settled, marks


def settle_date_order(
    columns: dict[Column, Uses], notation: Notation, problems: Problems
) -> DateOrder | None:
    """None if the order matters and is reported as open. One order holds for a whole table."""
    shown: dict[str | None, dict[Column, tuple[str, Place]]] = {}
    for column, uses in columns.items():
        for text, place in uses.items():
            shown.setdefault(order_shown(text), {}).setdefault(column, (text, place))
    first = {kind: next(iter(examples.values())) for kind, examples in shown.items()}
    proven: list[DateOrder] = [order for order in ("day-first", "month-first") if order in shown]
    for order in proven:
        text, place = first[order]
        if notation.date_order not in (None, order):
            problems.error(
                place,
                f"{quoted(text)} is {order}, but date_order is {notation.date_order}; "
                "correct the date or the setting",
            )
            return None
    if len(proven) == 2:
        (text, place), (other, elsewhere) = first["month-first"], first["day-first"]
        problems.error(
            place,
            f"{quoted(text)} is month-first, but {quoted(other)} in row {elsewhere.row} is "
            "day-first; write all the dates in one order",
        )
        return None
    if notation.date_order or proven:
        return notation.date_order or proven[0]
    for text, place in shown.get("either", {}).values():
        problems.error(
            place,
            f"dates like {quoted(text)} could be day-first or month-first; "
            + notation.how_to_set("date_order", "day-first", "month-first"),
        )
    # Those who write dates with dots put the day first.
    return None if "either" in shown else "day-first"


def settle_windows(
    columns: dict[Column, Uses], order: DateOrder | None, notation: Notation, problems: Problems
) -> bool:
    """Whether times like `08:00-10:00` after a date are windows, and not offsets from UTC."""
    stamps: list[tuple[str, Place, Stamp]] = []
    for uses in columns.values():
        for text, place in uses.items():
            with suppress(Unreadable):
                stamps.append((text, place, parse_stamp(text, order or "day-first")))
    doubtful = [one for one in stamps if one[2].zone and one[2].until is not None]
    if not doubtful:
        return False
    windows = any(stamp.until is not None and not stamp.zone for _, _, stamp in stamps)
    offsets = any(stamp.until is None and stamp.zone for _, _, stamp in stamps)
    if windows != offsets:
        return windows
    # A window ends later on its day, or begins in the evening.
    windows = all(
        (stamp.until or 0) > (stamp.clock or 0) or (stamp.clock or 0) >= 20 * HOUR
        for _, _, stamp in doubtful
    )
    if all(_has_local_offset(stamp, notation) for _, _, stamp in doubtful):
        return False
    text, place, _ = doubtful[0]
    problems.warning(
        place,
        f"{quoted(text)} is read as {'a window' if windows else 'a time and its offset from UTC'}; "
        "to be sure, write a window like 08:00 - 10:00, and an offset like 08:00 UTC-10",
    )
    return windows


def warn_of_whole_days(columns: dict[Column, Uses], problems: Problems) -> None:
    """Among a spreadsheet's day numbers with times, a whole one is a date or its first midnight."""
    for uses in columns.values():
        if any(re.fullmatch(r"\d{5}[.,]\d+", text) for text in uses):
            for text in [text for text in uses if re.fullmatch(r"\d{5}", text)][:1]:
                problems.warning(
                    uses[text],
                    f"{quoted(text)} is read as a whole day, and not as 00:00 on that day; "
                    "to be sure of it, format the column as dates and times",
                )


def _has_local_offset(stamp: Stamp, notation: Notation) -> bool:
    """Whether, read as an offset, it is the one that the scenario's clocks have then."""
    try:
        local = datetime.fromtimestamp(moment_of(stamp, notation), notation.zone)
    except Unreadable:
        return False
    return local.utcoffset() == -timedelta(seconds=stamp.until or 0)


def _possible(text: str, column: Column, unit: str) -> dict[DecimalMark, float]:
    values = readings(text, column.measure, unit)
    if column.most >= 1000:
        return values
    # A latitude of 51.955 is not fifty-one thousand.
    return {mark: value for mark, value in values.items() if abs(value) <= column.most} or values


def _chosen(values: dict[DecimalMark, float], mark: DecimalMark | None) -> float | None:
    if len(distinct := set(values.values())) == 1:
        return distinct.pop()
    return values[mark] if mark else None


def _report_doubt(
    text: str,
    values: dict[DecimalMark, float],
    mark: DecimalMark | None,
    place: Place,
    notation: Notation,
    problems: Problems,
) -> None:
    fix = notation.how_to_set("decimal", "point", "comma")
    if mark:
        problems.warning(
            place, f"{quoted(text)} is read as {plain(values[mark])}; to be sure of it, {fix}"
        )
    else:
        either = " or ".join(map(plain, sorted(values.values())))
        problems.error(place, f"{quoted(text)} could be {either}; {fix}")
