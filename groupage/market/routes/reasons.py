"""Why an order cannot be served, in words that say what to change."""

from datetime import datetime
from zoneinfo import ZoneInfo

from groupage.ontology.cargo import Load
from groupage.ontology.messages.routes import RouteQuery
from groupage.ontology.plan import Reason
from groupage.ontology.units import Moment
from groupage.schedule.splitting import MOST_PARTS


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


def no_bid(stops: tuple[str, ...], ready: Moment, timezone: str) -> Reason:
    return Reason(
        "no-departure",
        f"No vehicle has room and time to take it from {stops[0]} to {stops[-1]} "
        f"after {_when(ready, timezone)}, and no other route worked.",
        "Add a departure or a vehicle on that leg, or make the order ready sooner.",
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


def _when(moment: Moment, timezone: str) -> str:
    return f"{datetime.fromtimestamp(moment, ZoneInfo(timezone)):%Y-%m-%d %H:%M}"
