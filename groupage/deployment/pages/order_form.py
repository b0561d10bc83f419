"""Orders as the API takes them. They are read as rows of orders.csv, so the same rules hold."""

from collections.abc import Sequence
from typing import Annotated, TypeAlias
from zoneinfo import ZoneInfo

import msgspec
from msgspec import Meta, field
from msgspec.structs import replace

from groupage.ontology.errors import InputError
from groupage.ontology.scenario import Location, Objective, Order, Settings, Splitting
from groupage.report.api import MOST_AT_ONCE, Name, Request, Whole
from groupage.scenario import limits
from groupage.scenario.assignments import Fleets, assigned
from groupage.scenario.columns import ORDERS
from groupage.scenario.orders import orders_in
from groupage.scenario.places import Places
from groupage.scenario.problems import Place, Problems
from groupage.scenario.tables.grid import Grid, StoredNumber
from groupage.scenario.tables.notation import Notation
from groupage.scenario.tables.table import Table

Note: TypeAlias = Annotated[str, Meta(max_length=limits.NOTE_LENGTH)]
Amount: TypeAlias = Annotated[float, Meta(ge=0, le=limits.LARGEST_AMOUNT)]
When: TypeAlias = Annotated[
    str,
    Meta(
        pattern=r"^[0-9]{4}-[0-9]{2}-[0-9]{2}[T ][0-9]{2}:[0-9]{2}[0-9:.Z+-]{0,20}$",
        description="ISO 8601. Without an offset it is in the scenario's zone.",
        examples=["2027-03-01T08:00"],
    ),
]


class OrderForm(Request, frozen=True):
    """An order, under the column names of orders.csv."""

    id: Name
    origin: Name = field(name="from")
    destination: Name = field(name="to")
    ready: When
    due: When
    quantity: Amount
    weight_kg: Amount | None = None
    volume_m3: Amount | None = None
    loading_metres: Amount | None = None
    product: Name | None = None
    objective: Objective | None = None
    split: Splitting | None = None
    pickup_by: When | None = None
    deliver_from: When | None = None
    deliver_by: When | None = None
    load_min: Amount | None = None
    unload_min: Amount | None = None
    priority: Whole | None = None
    max_price: Amount | None = None
    max_hand_overs: Whole | None = None
    vehicle: Name | None = None
    carrier: Name | None = None
    note: Note | None = None
    pickup_address: Note | None = None
    pickup_contact: Note | None = None
    delivery_address: Note | None = None
    delivery_contact: Note | None = None


class OrderForms(Request, frozen=True):
    orders: Annotated[list[OrderForm], Meta(min_length=1, max_length=MOST_AT_ONCE)]


def read_forms(
    forms: Sequence[OrderForm], shipper: str, settings: Settings, locations: Sequence[Location]
) -> tuple[tuple[Order, ...], list[str]]:
    """The orders, and the doubts about them. Raises InputError with every fault."""
    stated = [msgspec.to_builtins(form) for form in forms]
    header = [name for name in stated[0] if any(one[name] is not None for one in stated)]
    lines = [
        (number, [_cell(one[name]) for name in header]) for number, one in enumerate(stated, 1)
    ]
    problems, notation = Problems(), Notation(ZoneInfo(settings.timezone), exact=True)
    table = Table(Grid("orders", [(0, header), *lines]), ORDERS, notation, problems)
    read = assigned(orders_in(table, Places.of(locations), settings), table, Fleets(None))

    def told(found: list[tuple[Place, str]]) -> list[str]:
        return [
            f"Order {forms[place.row - 1].id}, {place.column or 'all of it'}: {text}."
            if place.row
            else f"{text}."
            for place, text in found
        ]

    if problems.errors or len(read) < len(forms):
        raise InputError("\n".join(told(problems.errors or problems.warnings)))
    return tuple(replace(order, shipper=shipper) for order, _ in read), told(problems.warnings)


def _cell(value: str | float | None) -> str:
    return StoredNumber.of(value) if isinstance(value, int | float) else value or ""
