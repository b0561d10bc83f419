"""Places and hours for tests of the working day."""

from groupage.ontology.scenario import Location
from tests.working_days import hours

DAY_SHIFT = hours((7, 17))


def on_a_line(changes=None, **km):
    """Places at those distances along a straight road. All allow a change, or only `changes`."""
    return [
        Location(id, x=x, y=0, transfer=changes is None or id in changes) for id, x in km.items()
    ]
