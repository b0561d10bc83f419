"""Why an order cannot be served, in words that say what to change."""

from datetime import datetime
from math import ceil
from typing import Final, Literal
from zoneinfo import ZoneInfo

from groupage.ontology.cargo import Load
from groupage.ontology.messages.routes import RouteQuery
from groupage.ontology.plan import Reason
from groupage.ontology.positions import Miss
from groupage.ontology.scenario import Order
from groupage.ontology.units import DAY, MINUTE, Moment
from groupage.schedule.splitting import MOST_PARTS

UNTOLD: Final = 3650 * DAY
"""A miss of this much means that no move of the limit would do."""


def no_route(query: RouteQuery, legs_connect: bool) -> Reason:
    ends = f"from {query.origin} to {query.destination}"
    if legs_connect:
        return Reason(
            "no-route",
            f"Every way {ends} needs a change of vehicle at a place that allows none.",
            "Set transfer to yes at a place on the way, or add a vehicle that drives through.",
        )
    return Reason(
        "no-route",
        f"No vehicle's legs lead {ends}.",
        "Add the missing leg to a carrier's legs.csv, and a vehicle that drives it. "
        "A leg runs in one direction only.",
    )


def no_handling(place: str, column: Literal["pickup", "drop_off"]) -> Reason:
    handling = "takes loads on" if column == "pickup" else "sets loads down"
    return Reason(
        "no-route",
        f"Vehicles call at {place}, but none {handling} there.",
        f"Use another stop, or set {column} to yes for a run in the carrier's timetable.",
    )


def same_place(place: str) -> Reason:
    return Reason(
        "same-place",
        f"It is from {place} to {place}, so there is nothing to carry.",
        "Correct its from or its to, or remove the order.",
    )


def not_on_its_vehicle(query: RouteQuery) -> Reason:
    return Reason(
        "no-route",
        f"It may ride only on {'/'.join(query.terms.vehicle or ())}, "
        f"which has no way from {query.origin} to {query.destination}.",
        "Name another vehicle for the order, or leave its vehicle empty.",
    )


def too_many_hand_overs(query: RouteQuery) -> Reason:
    return Reason(
        "no-route",
        f"Every way from {query.origin} to {query.destination} needs more changes of vehicle "
        f"than its max_hand_overs of {query.max_hand_overs}.",
        "Raise the order's max_hand_overs, or add a vehicle that drives through.",
    )


def older_carrier(origin: str, destination: str, carrier: str) -> Reason:
    return Reason(
        "no-route",
        f"The way from {origin} to {destination} needs {carrier}, whose agent cannot plan with "
        "opening hours, handling times, hard limits or a named vehicle.",
        f"Ask {carrier} to upgrade, or add another carrier on that way.",
    )


def no_vehicle_for_product(query: RouteQuery) -> Reason:
    product = query.load.product
    return Reason(
        "no-vehicle-for-product",
        f"No way from {query.origin} to {query.destination} has vehicles that take {product}.",
        f"Add {product} to the products of a vehicle on each leg, or correct the order's product.",
    )


def too_large(query: RouteQuery, largest: float) -> Reason:
    """`largest` is the most of it that can travel together."""
    message = (
        f"No way from {query.origin} to {query.destination} has vehicles that take "
        f"{_amounts(query.load)}; at most {largest:.6g} of it can travel together"
    )
    if query.parts == "none":
        return Reason(
            "too-large",
            f"{message}, and the order may not be split.",
            "Set the order's split to yes, or add a larger vehicle.",
        )
    why = "less than one unit" if largest < 1 and query.whole_units else f"over {MOST_PARTS} parts"
    return Reason(
        "too-large",
        f"{message}, which means {why}.",
        "Check the units of the order's quantity, weight and volume, or add a larger vehicle.",
    )


def no_departure(query: RouteQuery, timezone: str) -> Reason:
    return Reason(
        "no-departure",
        f"No departures after {_when(query.ready, timezone)} connect "
        f"{query.origin} to {query.destination}.",
        "Add later departures, extend a vehicle's available_until, or make the order ready sooner.",
    )


def no_bid(order: Order, miss: Miss | None, timezone: str) -> Reason:
    """`miss` is what the vehicles said when they refused it."""
    if miss and miss.limit != "available_until":
        return no_time(order.origin, order.destination, miss)
    message = (
        f"No vehicle has room and time to take it from {order.origin} to {order.destination} "
        f"after {_when(order.ready, timezone)}."
    )
    if miss and miss.by < UNTOLD:
        message += f" The nearest would pass its available_until by {_length(miss.by)}."
    return Reason(
        "no-departure",
        message,
        "Add a departure or a vehicle on its way, extend a vehicle's available_until, "
        "or make the order ready sooner.",
    )


def no_time(origin: str, destination: str, miss: Miss) -> Reason:
    told = 0 < miss.by < UNTOLD
    by = f" by {_length(miss.by)}" if told else ""
    later = f"{_length(miss.by)} later" if told else "later"
    way = f"from {origin} to {destination}"
    if miss.limit == "pickup_by":
        return Reason(
            "no-time",
            f"No vehicle can begin to load it at {origin} in time: pickup_by is missed{by}.",
            f"Make pickup_by {later}, check when {origin} is open, or add a vehicle near it.",
        )
    if miss.limit == "deliver_by":
        return Reason(
            "no-time",
            f"No vehicle can take it {way} in time: deliver_by is missed{by}.",
            f"Make deliver_by {later}, make the order ready sooner, "
            f"or check when {destination} is open.",
        )
    if miss.limit == "max_km_per_day":
        return Reason(
            "no-time",
            f"No vehicle can take it {way} within its max_km_per_day, empty runs included.",
            "Raise a vehicle's max_km_per_day, add a vehicle, or allow more days: widen the "
            "order's limits, or let a vehicle stay out overnight.",
        )
    if miss.limit == "driver_rules":
        return Reason(
            "no-time",
            f"No driver can take it {way} within the driver_rules, which are exceeded{by}.",
            "Widen the order's limits, let a vehicle stay out overnight, or add a hub on the way.",
        )
    return Reason(
        "no-time",
        f"No vehicle can take it {way} within its shift, which is too short{by}.",
        "Lengthen a shift, let a vehicle stay out overnight, or check the places' opening hours.",
    )


def out_of_range(origin: str, destination: str, excess: float) -> Reason:
    """`excess` is the driving that a shift cannot hold."""
    by = f" by {_length(excess)} of driving" if excess < UNTOLD else ""
    return Reason(
        "no-time",
        f"No vehicle can take it from {origin} to {destination} and be home within its shift, "
        f"which is too short{by}.",
        "Lengthen a shift, let a vehicle stay out overnight, or add a hub on the way.",
    )


def bookings_void(order: Order) -> Reason:
    return Reason(
        "no-departure",
        f"Its bookings from {order.origin} to {order.destination} fell through "
        "when other loads left their vehicle.",
        "Add a vehicle on its way, or widen the order's limits.",
    )


def out_of_time() -> Reason:
    return Reason(
        "time-limit",
        "The time limit ran out before the auction had placed this order.",
        "Raise --time-limit, or leave it out.",
    )


def _amounts(load: Load) -> str:
    measures = ((load.weight_kg, "kg"), (load.volume_m3, "m3"))
    given = [f"{amount:.10g} {unit}" for amount, unit in measures if amount]
    return f"a quantity of {load.quantity:.10g}" + (f" ({', '.join(given)})" if given else "")


def _length(seconds: float) -> str:
    """Rounded up, so that to move a limit by this much is enough."""
    hours, minutes = divmod(ceil(seconds / MINUTE), 60)
    return " ".join(f"{n} {unit}" for n, unit in ((hours, "h"), (minutes, "min")) if n) or "0 min"


def _when(moment: Moment, timezone: str) -> str:
    return f"{datetime.fromtimestamp(moment, ZoneInfo(timezone)):%Y-%m-%d %H:%M}"
