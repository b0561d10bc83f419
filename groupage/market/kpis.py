"""A plan's key figures, from what the platform knows: the plan, the orders and the places."""

from collections.abc import Iterable, Mapping, Sequence
from math import fsum

from msgspec import Struct

from groupage.market.manifests import (
    Manifest,
    driving_spells,
    hand_overs,
    manifests,
    trips_by_vehicle,
)
from groupage.ontology.plan import Plan, Totals, Trip
from groupage.ontology.scenario import Location, Order
from groupage.ontology.units import MINUTE, Moment, Seconds


class VehicleKpis(Struct, frozen=True):
    """Trips and kilometres count every truck of a hired trip."""

    carrier: str
    vehicle: str
    trips: int
    loaded_trips: int
    km: float
    loaded_km: float
    load_factor: float
    """Quantity carried over capacity offered, empty trips included, weighted by `distances`."""
    occupancy: float
    """Time spent driving with a load, over the time from first departure to last arrival."""
    cost: float
    co2_kg: float | None


class Kpis(Struct, frozen=True):
    """A plan's key figures. Trips and distances count each hired truck."""

    cost: float
    """The cost of all trips and hand-overs."""
    hand_over_cost: float
    """The part of `cost` that is for hand-overs."""
    hand_overs: int
    """How often a load changes vehicle."""
    cmax: Moment | None
    """The moment of the last delivery, if there is one."""
    tmax_min: float
    """The most minutes by which an order is late."""
    emax_min: float
    """The most minutes by which an order is early."""
    avg_tardiness_min: float
    """The mean minutes past `due`, over the late orders only."""
    avg_earliness_min: float
    """The mean minutes before `due`, over the early orders only."""
    late_orders: int
    """How many orders are delivered after `due`."""
    unserved_orders: int
    """How many orders are not carried."""
    on_time_ratio: float
    """The share of all orders, unserved ones included, that are delivered by `due`."""
    tasks: int
    """The orders aboard each trip, summed over the trips."""
    consolidated_tasks: int
    """How many of those share their trip with another order."""
    trips: int
    """How many trips there are, loaded or empty."""
    loaded_trips: int
    """How many trips carry a load."""
    total_km: float
    """The distance of all trips."""
    loaded_km: float
    """The distance driven with a load."""
    empty_km: float
    """The distance driven empty."""
    co2_kg: float | None
    """The emissions of the trips whose carrier reports them, or None if none does."""
    km_without_co2: float
    """The distance that `co2_kg` leaves out."""
    vehicles: tuple[VehicleKpis, ...]
    """Figures for each vehicle that drives, such as its `km`, `load_factor` and `cost`."""

    @property
    def totals(self) -> Totals:
        return Totals(self.cost, self.total_km, self.empty_km, self.co2_kg)


def measure(plan: Plan, orders: Iterable[Order], locations: Iterable[Location]) -> Kpis:
    aboard = manifests(plan)
    vehicles = tuple(
        _measure_vehicle(carrier, vehicle, trips, aboard)
        for (carrier, vehicle), trips in trips_by_vehicle(plan).items()
    )
    handling = _hand_over_costs(plan, locations)
    due = {order.id: order.due for order in orders}
    delivered = {o.id: o.delivered for o in plan.orders if o.delivered is not None}
    lateness = [(moment - due[order]) / MINUTE for order, moment in delivered.items()]
    late = [minutes for minutes in lateness if minutes > 0]
    early = [-minutes for minutes in lateness if minutes < 0]
    sharing = [len(manifest) for manifest in aboard.values()]
    return Kpis(
        cost=fsum(handling) + fsum(vehicle.cost for vehicle in vehicles),
        hand_over_cost=fsum(handling),
        hand_overs=len(handling),
        cmax=max(delivered.values(), default=None),
        tmax_min=max(late, default=0),
        emax_min=max(early, default=0),
        avg_tardiness_min=_ratio(fsum(late), len(late)),
        avg_earliness_min=_ratio(fsum(early), len(early)),
        late_orders=len(late),
        unserved_orders=len(due) - len(delivered),
        on_time_ratio=_ratio(len(delivered) - len(late), len(due)),
        tasks=sum(sharing),
        consolidated_tasks=sum(count for count in sharing if count > 1),
        trips=sum(vehicle.trips for vehicle in vehicles),
        loaded_trips=sum(vehicle.loaded_trips for vehicle in vehicles),
        total_km=_km(plan.trips),
        loaded_km=fsum(vehicle.loaded_km for vehicle in vehicles),
        empty_km=_km(trip for trip in plan.trips if not aboard[trip.id]),
        co2_kg=_co2_kg(plan.trips),
        km_without_co2=_km(trip for trip in plan.trips if trip.co2_kg is None),
        vehicles=vehicles,
    )


def totals(plan: Plan, locations: Iterable[Location]) -> Totals:
    """The `totals` of `measure`, without the time that its other figures take."""
    loaded = {trip for outcome in plan.orders for part in outcome.parts for trip in part.trips}
    driving = fsum(fsum(trip.cost for trip in own) for own in trips_by_vehicle(plan).values())
    return Totals(
        fsum(_hand_over_costs(plan, locations)) + driving,
        _km(plan.trips),
        _km(trip for trip in plan.trips if trip.id not in loaded),
        _co2_kg(plan.trips),
    )


def _hand_over_costs(plan: Plan, locations: Iterable[Location]) -> list[float]:
    price = {location.id: location.transfer_cost for location in locations}
    return [price[change.location] * change.quantity for change in hand_overs(plan)]


def distances(trips: Sequence[Trip]) -> list[float]:
    """Each trip's km, or its driving time where the carrier states no km for any of them."""
    if any(trip.km for trip in trips):
        return [trip.km for trip in trips]
    return [_driving_time([trip]) for trip in trips]


def _measure_vehicle(
    carrier: str, vehicle: str, trips: Sequence[Trip], aboard: Mapping[str, Manifest]
) -> VehicleKpis:
    loaded = [trip for trip in trips if aboard[trip.id]]
    lengths = list(zip(trips, distances(trips), strict=True))
    carried = fsum(sum(aboard[trip.id].values()) * length for trip, length in lengths)
    offered = fsum(trip.capacity * trip.count * length for trip, length in lengths)
    on_duty = max(trip.arrive for trip in trips) - trips[0].depart if trips else 0
    return VehicleKpis(
        carrier,
        vehicle,
        trips=sum(trip.count for trip in trips),
        loaded_trips=sum(trip.count for trip in loaded),
        km=_km(trips),
        loaded_km=_km(loaded),
        load_factor=_ratio(carried, offered),
        occupancy=_ratio(_driving_time(loaded), on_duty),
        cost=fsum(trip.cost for trip in trips),
        co2_kg=_co2_kg(trips),
    )


def _driving_time(trips: Sequence[Trip]) -> Seconds:
    """Without pauses. Hired trips overlap, and time that two of them share counts once."""
    total = 0
    counted_until = trips[0].depart if trips else 0
    for spell in sorted(spell for trip in trips for spell in driving_spells(trip)):
        if spell.end > counted_until:
            total += spell.end - max(spell.start, counted_until)
            counted_until = spell.end
    return total


def _km(trips: Iterable[Trip]) -> float:
    return fsum(trip.km * trip.count for trip in trips)


def _co2_kg(trips: Iterable[Trip]) -> float | None:
    reported = [trip.co2_kg for trip in trips if trip.co2_kg is not None]
    return fsum(reported) if reported else None


def _ratio(part: float, whole: float) -> float:
    return part / whole if whole else 0
