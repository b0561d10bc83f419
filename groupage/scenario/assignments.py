"""Read whose customer an order is, and which vehicle it is bound to."""

from collections.abc import Sequence

from msgspec.structs import replace

from groupage.ontology.scenario import Order
from groupage.scenario.columns import YES_OR_NO
from groupage.scenario.orders import OrderRows
from groupage.scenario.problems import Foreign, Unreadable, quoted
from groupage.scenario.tables.row import Row, short_text
from groupage.scenario.tables.spelling import Ids
from groupage.scenario.tables.table import Table


class Fleets:
    """The ids of the carriers and their vehicles, as orders refer to them."""

    def __init__(self, vehicles: dict[str, Sequence[str]] | None) -> None:
        """By carrier. None is for a party that does not know them, and takes any."""
        self._carriers = Ids("carrier", "the carriers", vehicles)
        self._pairs = {f"{c}/{v}": (c, v) for c, ids in (vehicles or {}).items() for v in ids}
        self._vehicles = Ids("vehicle", "the vehicles", None if vehicles is None else self._pairs)

    def carrier(self, text: str) -> str:
        try:
            return self._carriers.resolve(short_text(text))
        except Unreadable as fault:
            raise Foreign(str(fault)) from None

    def vehicle(self, text: str) -> tuple[str, str]:
        carrier, slash, vehicle = (part.strip() for part in text.partition("/"))
        alone = [pair for pair in self._pairs.values() if pair[1] == text]
        if len(alone) == 1 and text not in self._pairs:
            return alone[0]
        if not (carrier and slash and vehicle):
            raise Foreign(f"{quoted(text)} does not name one vehicle; write it like carrier/id")
        try:
            name = self._vehicles.resolve(f"{short_text(carrier)}/{short_text(vehicle)}")
        except Unreadable as fault:
            raise Foreign(str(fault)) from None
        return self._pairs.get(name, (carrier, vehicle))


def assigned(read: OrderRows, table: Table, fleets: Fleets) -> OrderRows:
    """The orders with their `carrier`, `vehicle` and `private`."""
    private = [row for _, row in read if row.read("private", YES_OR_NO.meaning)]
    # A slip in a carrier's name must not make private orders public.
    if not any(_names_a_carrier(row, fleets) for row in table.rows) or not private:
        table.sift("carrier", fleets.carrier)
    if private and not table.has("carrier"):
        table.doubt("private", private[0], "no order has a carrier to be private to; add one")
    table.sift("vehicle", fleets.vehicle)
    return [(_assigned(order, row, fleets), row) for order, row in read]


def _names_a_carrier(row: Row, fleets: Fleets) -> bool:
    try:
        return "carrier" in row.cells and bool(fleets.carrier(row.cells["carrier"]))
    except Unreadable:
        return False


def _assigned(order: Order, row: Row, fleets: Fleets) -> Order:
    carrier, vehicle = row.read("carrier", fleets.carrier), row.read("vehicle", fleets.vehicle)
    private = bool(row.read("private", YES_OR_NO.meaning))
    if private and not carrier and row.sound("carrier"):
        row.reject("private", "a private order needs a carrier; name it, or write no")
    elif private and carrier and vehicle and vehicle[0] != carrier:
        row.reject(
            "vehicle",
            f"the order is private to {quoted(carrier)}; choose one of that carrier's vehicles",
        )
    return replace(order, carrier=carrier, vehicle=vehicle, private=private)
