"""Fuzz a parser of cells with atheris, which is not among the project's dependencies.

    pip install atheris
    python fuzz/cells.py hours|dates|numbers|units [-max_total_time=600]

A parser may refuse a text. Any other exception, a value that breaks what is asserted here, or a
text that takes over ten seconds ends the run with that text in a file.
"""

import math
import sys
import tempfile
from contextlib import suppress
from pathlib import Path
from zoneinfo import ZoneInfo

import atheris

with atheris.instrument_imports(include=["groupage.scenario"]):
    from groupage.ontology.units import DAY
    from groupage.scenario import columns
    from groupage.scenario.problems import Unreadable
    from groupage.scenario.tables import calendar_words, dates, hours, measures, moments, numbers
    from groupage.scenario.tables.notation import Notation

MEASURES = [None, *(one for one in vars(measures).values() if isinstance(one, measures.Measure))]
SCHEMAS = (columns.LOCATIONS, columns.ORDERS, columns.LEGS, columns.VEHICLES, columns.TIMETABLE)
NOTATION = Notation(ZoneInfo("America/New_York"))


def weekly_hours(text: str) -> None:
    with suppress(Unreadable):
        assert calendar_words.parse_days(text)
    try:
        read = hours.parse_hours(text)
    except Unreadable:
        return
    assert read
    assert hours.parse_hours(hours.hours_text(read)) == read


def dates_and_times(text: str) -> None:
    dates.order_shown(text)
    if clock := dates.time_of_day(text):
        assert dates.parse_stamp(dates.joined("2027-03-01", clock)).clock is not None
    for order in ("day-first", "month-first"):
        try:
            stamp = dates.parse_stamp(text, order)
            assert 0 <= (stamp.clock or 0) <= DAY and 0 <= (stamp.until or 0) <= DAY
            moment = moments.moment_of(stamp, NOTATION, end_of_day=True)
        except Unreadable:
            continue
        if stamp.day and 1972 < stamp.day.year < 2199:
            again = dates.parse_stamp(moments.moment_text(moment, NOTATION.zone))
            assert moments.moment_of(again, NOTATION) == moment


def plain_numbers(text: str) -> None:
    for value in numbers.readings(text).values():
        assert not math.isnan(value)
        if math.isfinite(value):
            assert numbers.readings(numbers.plain(value))["point"] == value


def units(text: str) -> None:
    for measure in MEASURES:
        assert not any(map(math.isnan, numbers.readings(text, measure).values()))
        if measure:
            assert numbers.unit_in(text, measure) in ("", *measure.names)
    for schema in SCHEMAS:
        if (match := schema.match(text)) and match.unit:
            assert match.column.measure and match.unit in match.column.measure.names


# Coverage does not see into regular expressions, so each run starts from texts of every form.
TARGETS = {
    "hours": (
        weekly_hours,
        "Mon-Fri 08:00-12:00,13:00-17:00; Sat 08:00-12:00|22:00-06:00|24/7|8am to 5pm Mon,Thu|"
        "du lundi au vendredi 8h-12h30|Mo-Fr 0800-1700 Uhr; So geschlossen|weekdays 1-5pm",
    ),
    "dates": (
        dates_and_times,
        "2027-03-25T13:00:00.000Z|25.03.27, 14:00 Uhr|3/25/2027 2:00 PM|46471,5833|46471 08:00|"
        "Thursday, March 25th, 2027 at 2:00 p.m.|2027-11-07 01:30-05:00|20270325 0800-1200|"
        "31.12.9999|1-5 pm|08:00 UTC+1|von 8 bis 12",
    ),
    "numbers": (plain_numbers, "1200,5|1.200,5|1,200.50|1 200,5|1'200.5|1.2005E+03|(3)|3-|12,-"),
    "units": (
        units,
        "1,5 t|12 plt|1 h 30 min|1:30|48°51'24\"N|€ 1,20/km|3 m³|Weight (lb)|Cost per mile|"
        "Heure de livraison|Loading time [h]|GewichtInTonnen",
    ),
}


def main() -> None:
    if len(sys.argv) < 2 or sys.argv[1] not in TARGETS:
        sys.exit(__doc__)
    check, seeds = TARGETS[sys.argv[1]]
    corpus = Path(tempfile.mkdtemp(prefix="groupage-fuzz-"))
    for n, seed in enumerate(seeds.split("|")):
        (corpus / str(n)).write_text(seed, "utf-8")
    options = ["-timeout=10", "-max_len=1200", "-print_final_stats=1", *sys.argv[2:], str(corpus)]
    atheris.Setup([sys.argv[0], *options], lambda data: check(data.decode(errors="ignore")))
    atheris.Fuzz()


if __name__ == "__main__":
    main()
