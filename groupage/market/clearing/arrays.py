"""The arrays on which the network clearing's compiled code works. Records refer by index.

A lane is one vehicle on one leg. A shipment is a piece of an order, and a ride is one shipment on
one trip. An itinerary is a chain of rides, and goes by its first.
"""

from typing import Any, Final, NamedTuple

import numpy as np
from numpy.typing import NDArray

from groupage.schedule.activities import record
from groupage.schedule.forward_pass import Rows
from groupage.schedule.temporal_network import CHAINS, RIDE_TIMES, TRIP_TIMES
from groupage.schedule.transfers import TERMINAL_REAL, TERMINAL_WHOLE

TOKEN_PRICE: Final = 1e-6
"""Added to every new trip, so that loads still share a truck that is paid by the unit alone."""

PLACE: Final = record(
    whole=(
        *TERMINAL_WHOLE,
        "transfer",
        *("first_lane", "end_lane"),  # The range of the lanes that leave it.
        "first_entering",
        "only_onward",  # The one place to which all those lanes go, if there is one.
    ),
    real=(*TERMINAL_REAL, "transfer_cost"),
)
LANE: Final = record(
    whole=(
        *("origin", "destination", "next_entering"),
        "duration",  # Of its quickest trip.
        *("hired", "vehicle"),
        "kind",  # Its column in `admits`.
        "continues",  # A load might stay aboard after one of its trips.
        "first_trip",  # Of a chain: a timetable's trips in order, or the hired ones with a load.
        "end_trip",  # A timetable's trips are also a range.
        *("opens", "closes", "max_wait"),
    ),
    # `room` is the capacity, or infinite where trucks pool theirs.
    real=("price", "unit_price", "capacity", "room", "max_weight", "max_volume"),
)
TRIP: Final = record(
    whole=(
        *TRIP_TIMES,
        *("lane", "next_on_lane", "previous_on_lane"),
        "loads",  # Its rides, and one more if loads that are not in play take some of its room.
        "holders",  # The rides that refer to it, in use or not. With none, it is spare.
        *("products", "taken_products"),  # Bit masks.
        *("pickup", "drop_off"),  # Whether loads may board for it, and leave after it.
        "earlier",  # The timetable's trip before it.
        "last_as_dear",  # The timetable's last trip with the same `fixed_cost`.
        "onward",  # The timetable's trip for which a load can stay aboard.
        "ridden",  # The last label that stayed aboard after it.
    ),
    real=(
        *("quantity", "weight", "volume"),
        "fixed_cost",  # The price of running the timetable this far, whatever it carries.
        "fixed_share",  # What it adds to that price, for each unit of its capacity.
        *("quantity_rent", "weight_rent", "volume_rent"),  # See relaxation.py.
    ),
)
RIDE: Final = record(whole=(*RIDE_TIMES, "shipment", "previous_aboard"), real=("quantity",))
SHIPMENT: Final = record(
    whole=(
        *("order", "origin", "destination"),
        *("from_row", "to_row"),  # Of those two places, in `bounds`.
        "kind",  # Its row in `admits`.
        *("product", "clashes"),  # Bit masks: its own, and those that it is kept apart from.
        "hand_overs",  # The most that it may have, or NONE for no limit.
        *("ready", "deadline", "deliver_from"),
        *("target", "delivery_on_target"),  # Any arrival up to the target is as good as another.
        # Other loads may hold it up until `arrive_by` without putting off its `delivery`.
        *("arrive_by", "delivery"),
        *("itinerary", "saved", "best"),  # Now, before this move, and in the best solution.
        "moving",
    ),
    real=("quantity", "weight", "volume", "least"),  # No itinerary costs it less than `least`.
)
ORDER: Final = record(
    (
        *("first_part", "end_part"),  # The range of its shipments.
        "level",  # The rank of its priority. The highest has 0.
        *("due", "wish", "promised"),
        "fixed_delivery",  # The last of its deliveries that are not in play.
        "absent",  # How many of its shipments have no itinerary.
        "delivery",
    )
)
STATE: Final = record(
    whole=(*CHAINS, "moved", "spare_ride", "spare_rides", "spare_trip", "limits_waiting"),
    real=("cost", "cost_before", "best_cost"),
)
NOW: Final[Any] = np.int64(0)
BEFORE: Final[Any] = np.int64(1)
BEST: Final[Any] = np.int64(2)


class Solution(NamedTuple):
    """The offers, and the shipments on their trips."""

    places: Rows
    periods: Rows
    lanes: Rows
    """In order of origin."""
    trips: Rows
    """The offered ones, and then a stock for new ones."""
    rides: Rows
    shipments: Rows
    """By order, and the orders by ready time."""
    orders: Rows
    paid: NDArray[np.float64]
    """By vehicle: the price of its timetable up to the last trip that is used."""
    service: NDArray[np.int64]
    """NOW, BEFORE this move and at BEST: the unserved orders of each level, tardiness and delay.

    Rows rank by the first column in which they differ.
    """
    moved: NDArray[np.int64]
    """The shipments of this move."""
    state: Rows


BOUND: Final = record(whole=("time_to", "time_from"), real=("price_to",))
LABEL: Final = record(
    whole=("parent", "lane", "trip", "aboard", "place", "time", "changes"), real=("cost",)
)
"""An itinerary as far as a place, with its last leg. A `trip` of NONE is a new hired one."""
QUEUED: Final = record(whole=("time", "label"), real=("rank",))
CANDIDATE: Final = record(whole=("item",), real=("key",))
STEP: Final = record(("lane", "ready", "leave_by"))
LEG: Final = record(("shipment", "lane", "trip", "aboard", "arrival"))
"""How itineraries pass to and from Python: a shipment's legs are adjacent and in order."""
QUERY: Final = record(
    whole=(
        *("arrive_by", "hurry"),
        "relaxed",  # Room has a rent and no limit, and a load pays its share of a full vehicle.
        *("lane", "vehicle"),  # If not NONE, `share` only holds for this one.
        *("blinks", "salt"),  # So many trips in 1,024 are overlooked. The salt says which.
        *("labels", "queued", "overflowed", "candidates", "steps"),
        *("random", "work"),
        *("timetables", "small", "best_arrivals"),
        "displaced",  # An unserved order was seen to fit in the room of others.
    ),
    real=(
        "bound",
        "share",  # Of the price of a new trip, since other loads may join it.
    ),
)


class ClearingState(NamedTuple):
    """What finding itineraries and choosing shipments need besides the solution."""

    bounds: Rows
    """By row and place: the least time and unit price to the row's place, and time from it."""
    admits: NDArray[np.bool_]
    """By kind of shipment and kind of lane. It leaves sizes out."""
    labels: Rows
    queue: Rows
    reached: NDArray[np.int64]
    """By hand-overs and place: the soonest time of a label that was taken from the queue."""
    candidates: Rows
    route: Rows
    query: Rows
