"""Reading the plan that `--keep` starts from, and making sure that it is one of this scenario."""

from collections import Counter
from os import PathLike
from pathlib import Path

import msgspec

from groupage.market.proposal import Journey
from groupage.ontology.cargo import Load, load_id
from groupage.ontology.errors import InputError
from groupage.ontology.positions import Booking, Hop
from groupage.ontology.scenario import Scenario
from groupage.report.file_names import PLAN, RECORD
from groupage.report.output import Outputs, read_outputs
from groupage.report.rides import Ride, Rides
from groupage.runtime.keeping.earlier import Earlier, VehicleKey
from groupage.schedule.spells import unless_at
from groupage.workbench.result import Result


class _Trip(msgspec.Struct):
    id: str
    carrier: str
    vehicle: str


class _PlanFile(msgspec.Struct):
    trips: list[_Trip]


def earlier_plan(source: Result | str | PathLike[str], scenario: Scenario) -> Earlier:
    """`source` is a result, a plan's folder, or a file in it."""
    if isinstance(source, Result):
        was, name = source.scenario, "The result to keep"
        outputs = Outputs(was.settings, was.locations, was.orders, source.plan, source._record)
    elif isinstance(source, str | PathLike):
        outputs, name = _read(Path(source)), f"The plan in {source}"
    else:
        raise InputError(f"keep takes a Result or a plan's folder, not a {type(source).__name__}.")
    if not _is_of(outputs, scenario):
        title = f' ("{outputs.settings.name}")' if outputs.settings.name else ""
        raise InputError(
            f"{name} is of another scenario{title}: none of its orders is in this one, so there "
            "is nothing to keep. Name an earlier plan of this scenario, or plan without keeping."
        )
    try:
        return _bookable(outputs)
    except (KeyError, IndexError) as error:
        raise InputError(
            f"{name} is damaged: its orders and trips do not match. Plan without keeping it."
        ) from error


def _read(path: Path) -> Outputs:
    outputs = read_outputs(path)
    file = (path if path.is_dir() else path.parent) / PLAN
    try:
        listed = msgspec.json.decode(file.read_bytes(), type=_PlanFile).trips
    except (OSError, msgspec.DecodeError, UnicodeDecodeError) as error:
        raise InputError(
            f"{file} cannot be read ({error}). Restore it, or plan without keeping it."
        ) from error
    if listed != [_Trip(trip.id, trip.carrier, trip.vehicle) for trip in outputs.plan.trips]:
        raise InputError(
            f"{file} has other trips than the {RECORD} beside it, and an edited plan cannot be "
            "kept. Restore it. To give an order to a vehicle, use the orders' `vehicle` column."
        )
    return outputs


def _is_of(outputs: Outputs, scenario: Scenario) -> bool:
    """They share an order, or else their name, a place and a vehicle."""
    now = {(order.id, order.origin, order.destination) for order in scenario.orders}
    if any((order.id, order.origin, order.destination) in now for order in outputs.orders):
        return True
    fleet = {(one.id, vehicle.id) for one in scenario.carriers for vehicle in one.vehicles}
    used = {(trip.carrier, trip.vehicle) for trip in outputs.plan.trips}
    return (
        outputs.settings.name == scenario.settings.name
        and not {x.id for x in scenario.locations}.isdisjoint(x.id for x in outputs.locations)
        and (not used or not used.isdisjoint(fleet))
    )


def _bookable(outputs: Outputs) -> Earlier:
    plan, orders = outputs.plan, {order.id: order for order in outputs.orders}
    hops: dict[str, Hop] = {}
    trips: dict[VehicleKey, list[Hop]] = {}
    together = Counter[object]()
    for trip in plan.trips:
        key, leg = (trip.carrier, trip.vehicle), (trip.origin, trip.destination)
        hops[trip.id] = Hop(
            *leg, trip.depart, trip.arrive, together[key, leg, trip.depart], trip.pauses
        )
        together[key, leg, trip.depart] += 1
        trips.setdefault(key, []).append(hops[trip.id])

    def booking(load: Load, ride: Ride) -> Booking:
        first, last = ride.trips[0], ride.trips[-1]
        return Booking(
            *(load, first.carrier, first.vehicle, tuple(hops[trip.id] for trip in ride.trips)),
            loading=unless_at(ride.loading, first.depart),
            unloading=unless_at(ride.unloading, last.arrive),
        )

    rides, journeys = Rides(plan), dict[str, dict[str, Journey]]()
    for outcome in plan.orders:
        for number, part in enumerate(outcome.parts, 1):
            load = Load(load_id(outcome.id, number), part.quantity)
            ridden = tuple(booking(load, ride) for ride in rides.of(orders[outcome.id], part))
            journeys.setdefault(outcome.id, {})[load.id] = ridden
    return Earlier(orders, journeys, trips)
