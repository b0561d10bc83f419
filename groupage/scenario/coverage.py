"""Checks across the tables: whether what one of them states has a counterpart in the others."""

from collections.abc import Iterator, Sequence

from groupage.ontology.scenario import Carrier, Leg, RoadSettings, Scenario, Vehicle
from groupage.scenario.legs import EstimatedLegs
from groupage.scenario.orders import OrderRows
from groupage.scenario.problems import Problems, quoted
from groupage.scenario.sources import CarrierRows


def check_coordinates(
    read: OrderRows, carriers: Sequence[Carrier], estimated: EstimatedLegs, problems: Problems
) -> None:
    """For a scenario in which some carrier goes by coordinates."""
    listed = {end for c in carriers for leg in c.legs for end in (leg.origin, leg.destination)}
    for order, row in read:
        for column, end in (("from", order.origin), ("to", order.destination)):
            if end not in listed and order.origin != order.destination:
                estimated.require_place(end, row, column)
    places = estimated.places
    for id, row in places.rows.items():
        if not estimated.leaves(id) and id not in places.not_found:
            doubt = "a carrier with no table of legs cannot drive here; give the place "
            problems.warning(row.place(), doubt + estimated.coordinates)
        elif places.locations[id].x is not None and places.locations[id].lat is not None:
            row.warn("x", "distances go by x and y, and not by lat and lon; delete one pair")


def warn_of_idle_columns(
    scenario: Scenario, fleets: Sequence[CarrierRows], quantity_unit: str, problems: Problems
) -> None:
    """Warn of each limit and each rate of the vehicles that has nothing to apply to."""
    orders, carriers = scenario.orders, {carrier.id: carrier for carrier in scenario.carriers}
    absent = {
        f"max_{column}": "this limit has nothing to apply to, since no order has a value for "
        f"{column}; check the orders' header"
        for column in ("weight_kg", "volume_m3")
        if not any(getattr(order, column) for order in orders)
    }
    shared = _without_km(scenario.legs)
    for fleet in fleets:
        carrier = carriers[fleet.id]
        no_km = _without_km(carrier.legs) if carrier.legs else shared
        for row, vehicle in zip(fleet.vehicles or (), carrier.vehicles, strict=True):
            for column, stated in _stated(vehicle).items():
                if stated and (doubt := absent.get(column)):
                    problems.warn_once(row.place(column), doubt)
                elif stated and no_km and column.endswith("_km"):
                    row.warn(column, f"{no_km}, so this rate comes to 0 there; add their km")
                elif stated and no_km and column == "max_km_per_day":
                    row.warn(column, f"{no_km}, so this limit counts nothing there; add their km")
        if quantity_unit and fleet.capacity_unit not in ("", quantity_unit) and fleet.vehicles:
            problems.warn_once(
                fleet.vehicles[0].place("capacity"),
                f"capacities are in {fleet.capacity_unit} and the orders' quantities in "
                f"{quantity_unit}, and neither is converted; write both in one unit",
            )


def idle_settings(scenario: Scenario) -> Iterator[tuple[str, str]]:
    """Each setting that has nothing to apply to, and why."""
    settings = scenario.settings
    vehicles = [vehicle for carrier in scenario.carriers for vehicle in carrier.vehicles]
    if settings.keep_apart and not any(order.product for order in scenario.orders):
        yield "keep_apart", "no order has a product"
    has_hours = any(place.open for place in scenario.locations) or any(v.shift for v in vehicles)
    if settings.holidays and not has_hours:
        yield "holidays", "no place has opening hours and no vehicle has a shift"
    estimates = not scenario.legs and not all(carrier.legs for carrier in scenario.carriers)
    if settings.roads.detour != RoadSettings().detour and not estimates:
        yield "roads.detour", "no carrier goes by coordinates"


def _stated(vehicle: Vehicle) -> dict[str, object]:
    return {
        "max_weight_kg": vehicle.max_weight_kg,
        "max_volume_m3": vehicle.max_volume_m3,
        "cost_per_km": vehicle.tariff.per_km,
        "co2_g_per_km": vehicle.co2_g_per_km,
        "max_km_per_day": vehicle.max_km_per_day,
    }


def _without_km(legs: Sequence[Leg]) -> str:
    """Which legs have no distance. One of under a minute may well be of no length."""
    lacking = [leg for leg in legs if not leg.km and leg.minutes >= 1]
    if not lacking:
        return ""
    if not any(leg.km for leg in legs):
        return "its legs have no distances"
    first = f"from {quoted(lacking[0].origin)} to {quoted(lacking[0].destination)}"
    return f"it has legs with no distance, such as that {first} ({len(lacking):,} in all)"
