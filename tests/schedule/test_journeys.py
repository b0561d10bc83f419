import pytest
from msgspec.structs import replace

from groupage.ontology.cargo import Load
from groupage.ontology.positions import Booking, Hop
from groupage.ontology.scenario import Location, Settings
from groupage.ontology.units import HOUR, Span
from groupage.schedule.handling import sites_of
from groupage.schedule.journeys import keeps_limits, sound_bookings
from tests.builders import START, at, order
from tests.working_days import hours

LOAD = Load("O#1", 2)
HUB = Location("H", open=hours((9, 13)), unit_time=HOUR / 4, transfer_time=HOUR)
ORDER = order("O", ready=7, quantity=4, load_time=2 * HOUR)


def span(start, end):
    return Span(at(start), at(end))


FIRST = Booking(LOAD, "c", "V", (Hop("A", "H", at(8), at(9)),), False, span(7, 8), span(9, 9.5))
SECOND = Booking(LOAD, "c", "W", (Hop("H", "B", at(14), at(15)),), loading=span(10.5, 11))


def sites(hub=HUB):
    return sites_of(Settings(START), [Location("A"), hub, Location("B")])


def test_a_journey_that_meets_every_limit_to_the_second_keeps_them():
    tight = replace(
        ORDER, pickup_by=at(7), deliver_from=at(15), deliver_by=at(15), max_hand_overs=1
    )
    assert keeps_limits(tight, [FIRST, SECOND], sites())
    assert not keeps_limits(tight, [FIRST], sites())


@pytest.mark.parametrize(
    ("changes", "sound"),
    [
        ({"ready": at(7) + 1}, 0),
        ({"pickup_by": at(7) - 1}, 0),
        ({"load_time": 2 * HOUR + 2}, 0),
        ({"origin": "B"}, 0),
        ({"vehicle": ("c", "V")}, 1),
        ({"max_hand_overs": 0}, 1),
        ({"deliver_from": at(15) + 1}, 1),
        ({"deliver_by": at(15) - 1}, 1),
        ({"unload_time": 60}, 1),
    ],
)
def test_each_limit_of_the_order_stops_the_journey_where_it_bears(changes, sound):
    assert sound_bookings(replace(ORDER, **changes), [FIRST, SECOND], sites()) == sound


@pytest.mark.parametrize(
    ("changes", "sound"),
    [
        ({"open": hours((9.25, 13))}, 0),
        ({"open": hours((9, 10))}, 1),
        ({"unit_time": HOUR / 3}, 0),
        ({"transfer_time": HOUR + 1}, 1),
        ({"transfer": False}, 1),
    ],
)
def test_each_rule_of_the_hub_stops_the_journey_where_it_bears(changes, sound):
    assert sound_bookings(ORDER, [FIRST, SECOND], sites(replace(HUB, **changes))) == sound


def test_a_load_that_stays_aboard_needs_no_open_hub_but_the_same_vehicle():
    closed = sites(replace(HUB, open=hours((20, 21)), transfer=False))
    aboard = replace(SECOND, aboard=True, loading=None)
    assert keeps_limits(ORDER, [FIRST, replace(aboard, vehicle="V")], closed)
    assert not keeps_limits(ORDER, [FIRST, aboard], closed)
