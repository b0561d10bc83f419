"""Read a plan.json, whichever program wrote it. Keys that a plan need not have are ignored."""

import json
from collections.abc import Callable, Iterable, Iterator
from datetime import datetime
from pathlib import Path
from typing import Annotated, Final, Literal, NamedTuple
from zoneinfo import ZoneInfo

import msgspec
from msgspec import Meta, Struct
from msgspec.structs import replace

from groupage.checking.violation import Violation
from groupage.ontology.errors import InputError
from groupage.ontology.money import cents
from groupage.ontology.plan import Handling, Outcome, Part, Plan, Reason, Trip
from groupage.ontology.positions import Hop
from groupage.ontology.scenario import ORDER_MOMENTS, Order
from groupage.ontology.settlement import CarrierBalance, Settlement, Sharing, ShipperBalance
from groupage.ontology.tracking import Disruption, Live
from groupage.ontology.units import NEVER, Moment, Span

FORMAT: Final = 1

_YEARS: Final = range(1900, 9000)
_Number = Annotated[float, Meta(ge=-1e15, le=1e15)]


class PlanFile(NamedTuple):
    plan: Plan
    kpis: dict[str, object]
    cmax: Moment | None
    violations: list[Violation]
    """Those that a Plan has no way to hold."""
    orders: tuple[Order, ...] | None = None
    """A live export states its own."""
    price: float = 0
    """The sum of the trips' `cost`, as stated."""


class _Span(Struct):
    start: str
    end: str


class _Handling(_Span):
    kind: Literal["load", "unload"]


class _Trip(Struct, rename={"origin": "from", "destination": "to"}):
    id: str
    carrier: str
    vehicle: str
    origin: str
    destination: str
    depart: str
    arrive: str
    count: _Number = 1
    pauses: list[_Span] | None = None
    cost: object = None


class _Part(Struct):
    quantity: _Number
    trips: tuple[str, ...]
    handling: list[_Handling] | None = None


class _Reason(Struct):
    code: str | None = None
    message: str | None = None


class _Order(Struct):
    id: str
    status: str
    delivered: str | None = None
    parts: list[_Part] | None = None
    reason: _Reason | None = None


class _Carrier(Struct):
    id: str
    alone: _Number
    cost: _Number
    receives: _Number
    gain: _Number


class _Shipper(Struct):
    id: str
    pays: _Number


class _Settlement(Struct):
    carriers: list[_Carrier]
    shippers: list[_Shipper]
    sharing: Sharing = "shapley"


class _Disruption(Struct):
    kind: Literal["delay", "breakdown"]
    carrier: str
    vehicle: str
    at: str
    until: str | None = None
    trips: list[str] = []


class _Live(Struct):
    as_of: str
    since: str
    orders: list[dict[str, object]]
    disruptions: list[_Disruption] = []
    rebooked: tuple[str, ...] = ()
    abandoned: tuple[str, ...] = ()


class _Plan(Struct):
    trips: list[_Trip]
    orders: list[_Order]
    kpis: dict[str, object] = {}
    settlement: _Settlement | None = None
    live: _Live | None = None


def read_plan_file(file: Path, zone: ZoneInfo) -> PlanFile:
    stated = _load(file)

    def moment(text: str, owner: str) -> Moment:
        found = _moment(text, zone)
        if found is None:
            raise InputError(
                f"{file}: {owner} has the time {text!r}. Write it as 2027-03-01T08:00:00+01:00."
            )
        return found

    def ends(span: _Span, owner: str) -> tuple[Moment, Moment]:
        return moment(span.start, owner), moment(span.end, owner)

    def part_of(part: _Part, owner: str) -> Part:
        handling = tuple(Handling(h.kind, *ends(h, owner)) for h in part.handling or ())
        return Part(part.quantity, part.trips, handling)

    trips = tuple(
        Trip(
            trip.id,
            trip.carrier,
            trip.vehicle,
            trip.origin,
            trip.destination,
            moment(trip.depart, f"trip {trip.id}"),
            moment(trip.arrive, f"trip {trip.id}"),
            round(trip.count),
            pauses=tuple(Span(*ends(pause, f"trip {trip.id}")) for pause in trip.pauses or ()),
        )
        for trip in stated.trips
    )
    outcomes = tuple(
        Outcome(
            order.id,
            tuple(part_of(part, f"order {order.id}") for part in order.parts or ()),
            moment(order.delivered, f"order {order.id}") if order.delivered else None,
            Reason(why.code or "", why.message or "") if (why := order.reason) else None,
        )
        for order in stated.orders
    )
    cmax = _moment(str(stated.kpis.get("cmax")), zone)
    settlement = _in_cents(stated.settlement) if stated.settlement else None
    plan = Plan(trips, outcomes, settlement=settlement)
    found = PlanFile(plan, stated.kpis, cmax, list(_contradictions(stated)))
    if stated.live is None:
        return found
    try:
        orders = tuple(_order(entry, moment) for entry in stated.live.orders)
    except (msgspec.ValidationError, ValueError) as error:
        raise InputError(f"{file}: an order under live is wrong: {error}. Export again.") from error
    price = sum(trip.cost for trip in stated.trips if isinstance(trip.cost, int | float))
    plan = replace(plan, live=_live(stated.live, trips, moment))
    return found._replace(plan=plan, orders=orders, price=price)


def _order(entry: dict[str, object], moment: Callable[[str, str], Moment]) -> Order:
    owner = f"order {entry.get('id')}"
    times = {name: moment(str(entry[name]), owner) for name in ORDER_MOMENTS if name in entry}
    order = msgspec.convert(entry | times, Order)
    if not 0 < order.quantity <= 1e15:
        raise ValueError(f"{owner} has the quantity {order.quantity}")
    return order


def _live(stated: _Live, trips: Iterable[Trip], moment: Callable[[str, str], Moment]) -> Live:
    hops = {t.id: Hop(t.origin, t.destination, t.depart, t.arrive) for t in trips}
    disruptions = tuple(
        Disruption(
            *(number, one.kind, one.carrier, one.vehicle, moment(one.at, "a disruption")),
            moment(one.until, "a disruption") if one.until else NEVER,
            trips=tuple(hops[id] for id in one.trips if id in hops),
        )
        for number, one in enumerate(stated.disruptions, 1)
    )
    as_of, since = moment(stated.as_of, "live"), moment(stated.since, "live")
    return Live(as_of, since, disruptions, stated.rebooked, stated.abandoned)


def _in_cents(stated: _Settlement) -> Settlement:
    carriers = (
        CarrierBalance(c.id, cents(c.alone), cents(c.cost), cents(c.receives), cents(c.gain))
        for c in stated.carriers
    )
    shippers = (ShipperBalance(one.id, cents(one.pays)) for one in stated.shippers)
    return Settlement(stated.sharing, tuple(carriers), tuple(shippers))


def _load(file: Path) -> _Plan:
    advice = "Name the plan.json that `groupage plan` wrote."
    try:
        # Unlike msgspec, json also reads what an editor saved with a BOM or as UTF-16.
        document = json.loads(file.read_bytes())
        version = document.get("format") if isinstance(document, dict) else None
        if version is None:
            raise InputError(f'{file} is not a plan: it has no "format". {advice}')
        if version != FORMAT:
            raise InputError(
                f"{file} has format {version!r}, and this Groupage reads format {FORMAT}. "
                "Use the version that wrote it."
            )
        return msgspec.convert(document, _Plan)
    except OSError as error:
        raise InputError(f"{file} cannot be read: {error.strerror}. {advice}") from error
    except msgspec.ValidationError as error:
        raise InputError(f"{file} is not laid out as a plan: {error}. Correct that.") from error
    except (ValueError, RecursionError) as error:
        raise InputError(f"{file} is not JSON: {error}. {advice}") from error


def _moment(text: str, zone: ZoneInfo) -> Moment | None:
    try:
        moment = datetime.fromisoformat(text)
    except ValueError:
        return None
    if moment.year not in _YEARS:
        return None
    return round(moment.replace(tzinfo=moment.tzinfo or zone).timestamp())


def _contradictions(stated: _Plan) -> Iterator[Violation]:
    for trip in stated.trips:
        if trip.count % 1:
            yield Violation("count", f"trip {trip.id} has count {trip.count:g}, a fraction")
    for order in stated.orders:
        if order.status != ("planned" if order.delivered else "unserved"):
            delivery = "a time of delivery" if order.delivered else "no time of delivery"
            yield Violation("status", f"order {order.id} is {order.status!r} and has {delivery}")
