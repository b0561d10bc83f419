"""Places and hours for tests of the working day."""

from groupage.ontology.scenario import EVERY_DAY, Location, Period
from groupage.ontology.units import HOUR


def every_day(start, end):
    return tuple(Period(day, round(start * HOUR), round(end * HOUR)) for day in EVERY_DAY)


DAY_SHIFT = every_day(7, 17)


def on_a_line(changes=None, **km):
    """Places at those distances along a straight road. All allow a change, or only `changes`."""
    return [
        Location(id, x=x, y=0, transfer=changes is None or id in changes) for id, x in km.items()
    ]
