"""A scenario's parts as the rows of its tables, for the writers."""

from collections.abc import Iterable, Mapping
from datetime import datetime, time
from typing import TypeAlias
from zoneinfo import ZoneInfo

from msgspec.structs import astuple

from groupage.ontology.rate_cards import RateCard
from groupage.ontology.scenario import Carrier, Leg, Location, Order, Run, Vehicle
from groupage.ontology.units import MINUTE, NEVER, Moment
from groupage.scenario.columns import LEGS, RATE_LIMITS, RATE_TERMS, TARIFF, TIMETABLE, VEHICLES
from groupage.scenario.products import product_list_text
from groupage.scenario.tables.calendar_words import days_text
from groupage.scenario.tables.column import Schema
from groupage.scenario.tables.hours import hours_text

Cell: TypeAlias = str | float | datetime | time | None
Cells: TypeAlias = Mapping[str, Cell]
"""By column. None is an empty cell, which stands for the default."""


def location_rows(locations: Iterable[Location]) -> list[Cells]:
    return [
        {
            "id": location.id,
            "name": location.name or None,
            "lat": location.lat,
            "lon": location.lon,
            "transfer": None if location.transfer else "no",
            "transfer_min": location.transfer_time / MINUTE or None,
            "transfer_cost": location.transfer_cost or None,
            "x": location.x,
            "y": location.y,
            "open": hours_text(location.open) or None,
            "stop_min": location.stop_time / MINUTE or None,
            "min_per_unit": location.unit_time / MINUTE or None,
            "address": location.address or None,
            "contact": location.contact or None,
            "note": location.note or None,
            "zone": location.zone or None,
        }
        for location in locations
    ]


def order_rows(orders: Iterable[Order], zone: ZoneInfo) -> list[Cells]:
    return [
        {
            "id": order.id,
            "shipper": order.shipper or None,
            "from": order.origin,
            "to": order.destination,
            "ready": datetime.fromtimestamp(order.ready, zone),
            "due": datetime.fromtimestamp(order.due, zone),
            "quantity": order.quantity,
            "weight_kg": order.weight_kg or None,
            "volume_m3": order.volume_m3 or None,
            "product": order.product,
            "objective": order.objective,
            "split": None if order.split == "oversize" else order.split,
            "pickup_by": _bound(order.pickup_by, zone),
            "deliver_from": _bound(order.deliver_from, zone),
            "deliver_by": _bound(order.deliver_by, zone),
            "load_min": _minutes(order.load_time),
            "unload_min": _minutes(order.unload_time),
            "priority": order.priority or None,
            "max_price": order.max_price,
            "vehicle": "/".join(order.vehicle or ()) or None,
            "max_hand_overs": order.max_hand_overs,
            "carrier": order.carrier,
            "private": "yes" if order.private else None,
            "announced": _bound(order.announced, zone),
            "note": order.note or None,
            "pickup_address": order.pickup_address or None,
            "pickup_contact": order.pickup_contact or None,
            "delivery_address": order.delivery_address or None,
            "delivery_contact": order.delivery_contact or None,
            "loading_metres": order.loading_metres or None,
        }
        for order in orders
    ]


def leg_rows(legs: Iterable[Leg]) -> list[Cells]:
    return [
        {"from": leg.origin, "to": leg.destination, "minutes": leg.minutes, "km": leg.km or None}
        for leg in legs
    ]


def rate_rows(card: RateCard) -> list[Cells]:
    terms = [name for name in RATE_TERMS if any(getattr(rate, name) for rate in card.rates)]
    rows: list[Cells] = []
    for rate in card.rates:
        cells: dict[str, Cell] = dict.fromkeys((*RATE_LIMITS, *RATE_TERMS))
        stated = {name: getattr(rate, name) for name in ("price", *RATE_LIMITS, *terms)}
        cells |= {name: float(value) for name, value in stated.items() if value is not None}
        if 0 < rate.fuel_percent < 1:
            cells["fuel_percent"] = f"{rate.fuel_percent}%"
        rows.append({**cells, "from": rate.origin, "to": rate.destination, "per": rate.per})
    return rows


def carrier_rows(carrier: Carrier, zone: ZoneInfo) -> dict[Schema, list[Cells]]:
    return {
        LEGS: leg_rows(carrier.legs),
        VEHICLES: [_vehicle_row(vehicle, zone) for vehicle in carrier.vehicles],
        TIMETABLE: [
            _run_row(vehicle, run, zone)
            for vehicle in carrier.vehicles
            for run in vehicle.timetable
        ],
    }


def _vehicle_row(vehicle: Vehicle, zone: ZoneInfo) -> Cells:
    return {
        "id": vehicle.id,
        "capacity": vehicle.capacity,
        "max_weight_kg": vehicle.max_weight_kg,
        "max_volume_m3": vehicle.max_volume_m3,
        "products": product_list_text(vehicle.products or ()) or None,
        "rule": vehicle.rule,
        "movement": vehicle.movement,
        "route": ">".join(vehicle.route) or None,
        "home": vehicle.home,
        "end": vehicle.end,
        "coefficient": None if vehicle.coefficient == 1 else vehicle.coefficient,
        "max_wait_min": _minutes(vehicle.max_wait),
        "available_from": _bound(vehicle.available_from, zone),
        "available_until": _bound(vehicle.available_until, zone),
        **{name: rate or None for name, rate in zip(TARIFF, astuple(vehicle.tariff), strict=True)},
        "co2_g_per_km": vehicle.co2_g_per_km,
        "shift": hours_text(vehicle.shift) or None,
        "overnight": None if vehicle.overnight == "anywhere" else vehicle.overnight,
        "driver_rules": vehicle.driver_rules,
        "pooled": None if vehicle.pooled else "no",
        "count_runs": None if vehicle.count_runs == "used" else vehicle.count_runs,
        "max_km_per_day": vehicle.max_km_per_day,
    }


def _minutes(seconds: int | None) -> float | None:
    return None if seconds is None else seconds / MINUTE


def _bound(moment: Moment, zone: ZoneInfo) -> datetime | None:
    return None if moment in (0, NEVER) else datetime.fromtimestamp(moment, zone)


def _run_row(vehicle: Vehicle, run: Run, zone: ZoneInfo) -> Cells:
    def when(seconds: int) -> datetime | time:
        if run.days is None:
            return datetime.fromtimestamp(seconds, zone)
        return time(seconds // 3600 % 24, seconds // 60 % 60, seconds % 60)

    return {
        "vehicle": vehicle.id,
        "from": run.origin,
        "to": run.destination,
        "departure": when(run.departure),
        "arrival": None if run.arrival is None else when(run.arrival),
        "days": None if run.days is None else days_text(run.days),
        "pickup": None if run.pickup else "no",
        "drop_off": None if run.drop_off else "no",
    }
