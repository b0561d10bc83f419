import pytest
from hypothesis import given
from hypothesis import strategies as st

from groupage.ontology.scenario import Period
from groupage.ontology.units import DAY, HOUR
from groupage.scenario.problems import Unreadable
from groupage.scenario.tables.hours import hours_text, parse_hours

DAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]


def test_a_period_runs_into_the_next_day():
    assert parse_hours("Sun 22:00-06:00") == (Period(6, 22 * HOUR, 30 * HOUR),)


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        *(
            (typed, "Mon-Fri 08:00-17:00")
            for typed in (
                "mon \u2013 fri: 8:00 \u2013 17:00",
                "Monday to Friday 8am to 5pm",
                "weekdays 8-17",
                "0800-1700 Mon-Fri",
                "Mo-Fr 08.00-17.00 Uhr; Sa, So geschlossen",
                "du lundi au vendredi de 8h à 17h",
                "lun-vie 8:00-17:00",
                "ma t/m vr 8.00-17.00 uur",
                "08:00-17:00; Sat-Sun closed",
            )
        ),
        ("Mon-Fri 8-12 and 1-5pm, Sat 8-12", "Mon-Fri 08:00-12:00,13:00-17:00; Sat 08:00-12:00"),
        ("Mon;Thu 08:00-12:00", "Mon,Thu 08:00-12:00"),
        ("24/7", "00:00-24:00"),
        ("Mon-Sat 24h", "Mon-Sat 00:00-24:00"),
        ("6h-24h", "06:00-24:00"),
        ("Sat-Sun", "Sat,Sun 00:00-24:00"),
    ],
)
def test_hours_may_be_typed_in_many_ways(typed, meant):
    assert hours_text(parse_hours(typed)) == meant


@pytest.mark.parametrize(
    "typed", ["08:00", "9-5", "closed", "8:60-12:00", "Mon 8-12; Tue", "24:00-06:00", "8-12-16"]
)
def test_what_is_not_clear_as_hours_is_refused(typed):
    with pytest.raises(Unreadable, match="write them like Mon-Fri"):
        parse_hours(typed)


def test_hours_that_grow_when_they_are_written_out_still_read_back():
    hourly = ",".join(f"{hour}:00:01-{hour}:30:01" for hour in range(23))
    hours = parse_hours(hourly + "".join(f"; {day} 23:00-23:1{n}" for n, day in enumerate(DAYS)))
    assert parse_hours(hours_text(hours)) == hours


@given(
    st.sets(st.tuples(st.integers(0, 6), st.integers(0, DAY - 1), st.integers(1, DAY)), min_size=1)
)
def test_any_hours_read_back_the_same(spans):
    hours = tuple(sorted(Period(day, start, start + length) for day, start, length in spans))
    assert parse_hours(hours_text(hours)) == hours
