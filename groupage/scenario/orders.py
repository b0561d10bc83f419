"""Read the orders, and check them against the horizon and the known products."""

from collections.abc import Sequence
from datetime import datetime
from statistics import median_low
from typing import TypeAlias
from zoneinfo import ZoneInfo

from groupage.ontology.scenario import Carrier, Objective, Order, Settings
from groupage.ontology.units import NEVER, Moment
from groupage.scenario import limits
from groupage.scenario.columns import OBJECTIVE, SPLIT
from groupage.scenario.locations import ends
from groupage.scenario.problems import quoted
from groupage.scenario.products import product_name
from groupage.scenario.tables.moments import midnight, moment_text
from groupage.scenario.tables.row import Row, with_ids
from groupage.scenario.tables.spelling import Ids, nearest
from groupage.scenario.tables.table import Table

OrderRows: TypeAlias = list[tuple[Order, Row]]


def orders_in(table: Table, places: Ids, start: Moment, objective: Objective) -> OrderRows:
    """The orders that are sound, each with its row. `start` is 0 if none is stated."""
    read = [(_order(row, id, places, objective), row) for row, id in with_ids(table.rows)]
    _check_horizon(read, start, table.notation.zone)
    return [(order, row) for order, row in read if row.sound()]


def first_midnight(orders: Sequence[Order], zone: ZoneInfo) -> Moment:
    """The start of a scenario that states none."""
    return midnight(datetime.fromtimestamp(min(order.ready for order in orders), zone).date(), zone)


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


def _order(row: Row, id: str, places: Ids, objective: Objective) -> Order:
    origin, destination = ends(row, places)
    ready, due = row.moment("ready"), row.moment("due", end_of_day=True)
    if ready and due and due < ready:
        row.warn("due", "the order is due before it is ready, so it will be late; check both times")
    order = Order(
        id,
        origin,
        destination,
        ready or 0,
        due or 0,
        row.number("quantity") or 0,
        row.text("shipper") or "",
        row.number("weight_kg") or 0,
        row.number("volume_m3") or 0,
        row.read("product", product_name),
        row.read("objective", OBJECTIVE.meaning) or objective,
        row.read("split", SPLIT.meaning) or "oversize",
        pickup_by=row.limit("pickup_by", upper=True) or NEVER,
        deliver_from=row.limit("deliver_from", upper=False) or 0,
        deliver_by=row.limit("deliver_by", upper=True) or NEVER,
        load_time=row.duration("load_min"),
        unload_time=row.duration("unload_min"),
        max_hand_overs=row.whole_number("max_hand_overs"),
        priority=row.whole_number("priority") or 0,
        note=row.note("note"),
        pickup_address=row.note("pickup_address"),
        pickup_contact=row.note("pickup_contact"),
        delivery_address=row.note("delivery_address"),
        delivery_contact=row.note("delivery_contact"),
    )
    _check_windows(order, row)
    return order


def _check_windows(order: Order, row: Row) -> None:
    zone = row.table.notation.zone
    for column, end, beginning, opens in (
        ("pickup_by", order.pickup_by, "ready", order.ready),
        ("deliver_by", order.deliver_by, "deliver_from", order.deliver_from),
    ):
        if end < opens:
            row.reject(
                column,
                f"the window ends before it begins, at {moment_text(opens, zone)}; "
                f"make this later, or {quoted(row.place(beginning).column)} earlier",
            )
    if order.deliver_by < order.ready and row.sound("deliver_by"):
        row.warn(
            "deliver_by", "this is before the order is ready, so it cannot be served; check it"
        )


def _check_horizon(read: OrderRows, start: Moment, zone: ZoneInfo) -> None:
    readies = [order.ready for order, _ in read if order.ready]
    if not readies:
        return
    if start and start + limits.HORIZON < min(readies):
        first = next(row for order, row in read if order.ready)
        first.reject("ready", beyond_horizon("start", start, zone))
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
        ):
            if moment and abs(moment - anchor) > limits.HORIZON:
                row.reject(column, fault)
