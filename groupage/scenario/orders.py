"""Read the orders, and check them against the horizon and the known products."""

from collections.abc import Sequence
from datetime import datetime
from statistics import median_low
from typing import TypeAlias
from zoneinfo import ZoneInfo

from msgspec.structs import replace

from groupage.ontology.scenario import Carrier, Objective, Order, Scenario, Settings
from groupage.ontology.units import Moment
from groupage.scenario import limits
from groupage.scenario.columns import OBJECTIVE, SPLIT
from groupage.scenario.locations import address, contact
from groupage.scenario.places import Places
from groupage.scenario.problems import quoted
from groupage.scenario.products import product_name
from groupage.scenario.tables.moments import midnight, moment_text
from groupage.scenario.tables.row import Row, with_ids
from groupage.scenario.tables.spelling import nearest
from groupage.scenario.tables.table import Table
from groupage.scenario.windows import times_in

OrderRows: TypeAlias = list[tuple[Order, Row]]


def orders_in(table: Table, places: Places, settings: Settings) -> OrderRows:
    """The orders that are sound, each with its row. The `start` is 0 if none is stated."""
    ids = list(with_ids(table.rows))
    read = [
        (_order(row, id, way, settings.objective), row)
        for (row, id), way in zip(ids, places.bring_along(table.rows), strict=True)
    ]
    _check_horizon(read, settings.start, table.notation.zone)
    return [(order, row) for order, row in read if row.sound()]


def first_midnight(orders: Sequence[Order], zone: ZoneInfo) -> Moment:
    """The start of a scenario that states none."""
    return midnight(datetime.fromtimestamp(min(order.ready for order in orders), zone).date(), zone)


def stated_settings(scenario: Scenario) -> Settings:
    """To write to files: without a start that reading them takes from the orders again."""
    settings, orders = scenario.settings, scenario.orders
    taken = not scenario.start_stated and orders
    if taken and settings.start == first_midnight(orders, ZoneInfo(settings.timezone)):
        return replace(settings, start=0)
    return settings


def warn_of_misspelt_products(
    read: OrderRows, carriers: Sequence[Carrier], settings: Settings
) -> None:
    holds = {vehicle.hold for carrier in carriers for vehicle in carrier.vehicles}
    named = {product for hold in holds for product in hold.products or ()}
    named.update(*settings.keep_apart)
    # A misspelt product would slip past `keep_apart` without a word.
    suspects = {
        product: nearest(product, sorted(named), likeness=0.8)
        for product in {order.product for order, _ in read} - named
        if product and named
    }
    for order, row in read:
        if meant := suspects.get(order.product or ""):
            row.warn(
                "product",
                f"no vehicle or keep_apart list names {quoted(order.product or '')}; "
                f"did you mean {quoted(meant)}?",
            )


def beyond_horizon(what: str, anchor: Moment, zone: ZoneInfo) -> str:
    return (
        f"this is more than {limits.HORIZON_YEARS} years from {what} "
        f"({moment_text(anchor, zone)}), the limit of the horizon; "
        "correct the year, or plan a shorter period"
    )


def _order(row: Row, id: str, way: tuple[str, str], objective: Objective) -> Order:
    times = times_in(row)
    return Order(
        id,
        *way,
        times.ready,
        times.due,
        row.number("quantity") or 0,
        row.text("shipper") or "",
        row.number("weight_kg") or 0,
        row.number("volume_m3") or 0,
        row.read("product", product_name),
        row.read("objective", OBJECTIVE.meaning) or objective,
        row.read("split", SPLIT.meaning) or "oversize",
        pickup_by=times.pickup_by,
        deliver_from=times.deliver_from,
        deliver_by=times.deliver_by,
        load_time=row.duration("load_min"),
        unload_time=row.duration("unload_min"),
        max_hand_overs=row.whole_number("max_hand_overs"),
        priority=row.whole_number("priority") or 0,
        max_price=row.number("max_price"),
        note=row.note("note"),
        pickup_address=address(row, "pickup_address", "from_postcode", "from_town"),
        pickup_contact=contact(row, "pickup_contact", "from_phone"),
        delivery_address=address(row, "delivery_address", "to_postcode", "to_town"),
        delivery_contact=contact(row, "delivery_contact", "to_phone"),
        loading_metres=row.number("loading_metres") or 0,
        announced=row.limit("announced", upper=False) or 0,
    )


def _check_horizon(read: OrderRows, start: Moment, zone: ZoneInfo) -> None:
    readies = [order.ready for order, _ in read if order.ready]
    if not readies:
        return
    if start and start + limits.HORIZON < min(readies):
        first = next(row for order, row in read if order.ready)
        first.table.problems.error(first.place("ready"), beyond_horizon("start", start, zone))
        return
    anchor, what = start, "start"
    if not start:
        # One mistyped year is to blame, and not all the orders that are far from it.
        usual = median_low(readies)
        anchor = min(ready for ready in readies if ready >= usual - limits.HORIZON)
        what = "the other orders"
    fault = beyond_horizon(what, anchor, zone)
    for order, row in read:
        for column, moment in (
            ("ready", order.ready),
            ("due", order.due),
            ("deliver_from", order.deliver_from),
            ("announced", order.announced),
        ):
            if moment and abs(moment - anchor) > limits.HORIZON and row.sound(column):
                row.reject(column, fault)
