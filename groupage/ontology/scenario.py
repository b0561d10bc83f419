"""A scenario: places, orders, and the carriers with their private fleets."""

from datetime import date
from itertools import pairwise
from typing import Final, Literal, Self, TypeAlias, get_args

from msgspec import Struct
from msgspec.structs import replace

from groupage.ontology.cargo import NO_TERMS, Hold, Terms
from groupage.ontology.driver_rules import DriverRulesName
from groupage.ontology.rate_cards import RateCard
from groupage.ontology.units import HOUR, NEVER, Moment, Seconds

Objective: TypeAlias = Literal["early", "cost"]
Splitting: TypeAlias = Literal["no", "oversize", "yes"]
Movement: TypeAlias = Literal["circuit", "free", "hire"]
RuleName: TypeAlias = Literal["fixed-wsd", "fixed-margin", "demand-wsd", "demand-margin"]
RULES: Final[tuple[RuleName, ...]] = get_args(RuleName)
EVERY_DAY: Final = (0, 1, 2, 3, 4, 5, 6)


class Period(Struct, frozen=True, array_like=True, order=True, gc=False):
    """One stretch of weekly hours, in seconds on the local clock after the midnight of its `day`.

    Monday is 0. A period that runs into the next day has an `end` of over 24 hours.
    """

    day: int
    start: Seconds
    end: Seconds


Hours: TypeAlias = tuple[Period, ...]
"""Weekly hours. With no period at all, they mean always."""


class RoadSettings(Struct, frozen=True, omit_defaults=True):
    """How a leg is estimated from coordinates."""

    detour: float = 1.3
    """The distance by road, over the straight line."""
    speed_kmh: float = 60


class Settings(Struct, frozen=True, omit_defaults=True):
    start: Moment
    name: str = ""
    timezone: str = "UTC"
    currency: str = ""
    keep_apart: tuple[tuple[str, ...], ...] = ()
    holidays: tuple[date, ...] = ()
    """No period of opening hours or of a shift begins on these days."""
    roads: RoadSettings = RoadSettings()
    objective: Objective = "early"
    """For the rows of a file of orders that state none. An `Order` always has its own."""


class Location(Struct, frozen=True, omit_defaults=True):
    id: str
    name: str = ""
    lat: float | None = None
    lon: float | None = None
    transfer: bool = True
    transfer_time: Seconds = 0
    transfer_cost: float = 0
    """For each unit of quantity that changes vehicle here."""
    x: float | None = None
    y: float | None = None
    """In km on a plane, in place of `lat` and `lon`."""
    open: Hours = ()
    """When a handling may begin."""
    stop_time: Seconds = 0
    """Handling time for each visit."""
    unit_time: float = 0
    """Seconds of handling for each unit of quantity that is loaded or unloaded."""
    address: str = ""
    contact: str = ""
    note: str = ""
    """These three are for the drivers' sheets, and do not affect the plan."""
    zone: str = ""
    """Its name in rate cards, which it may share with other places."""


class Order(Struct, frozen=True, omit_defaults=True):
    id: str
    origin: str
    destination: str
    ready: Moment
    due: Moment
    quantity: float
    shipper: str = ""
    weight_kg: float = 0
    volume_m3: float = 0
    product: str | None = None
    objective: Objective = "early"
    split: Splitting = "oversize"
    pickup_by: Moment = NEVER
    deliver_from: Moment = 0
    deliver_by: Moment = NEVER
    """These three are hard limits on when loading and unloading begin."""
    load_time: Seconds | None = None
    unload_time: Seconds | None = None
    """For the whole order at its origin and its destination, in place of their `unit_time`."""
    vehicle: tuple[str, str] | None = None
    """The only carrier and vehicle that may carry it."""
    max_hand_overs: int | None = None
    priority: int = 0
    """When not all orders can be served, one outranks any number of lower ones."""
    carrier: str | None = None
    """The carrier whose customer it is."""
    private: bool = False
    """Only its `carrier` carries it, and no other party hears of it."""
    note: str = ""
    pickup_address: str = ""
    pickup_contact: str = ""
    delivery_address: str = ""
    delivery_contact: str = ""
    """These five are for the drivers' sheets, and do not affect the plan."""
    loading_metres: float = 0
    """The length of floor that it takes. It counts in rate cards, and not against a capacity."""
    max_price: float | None = None
    """The most that it will pay. If its card price or its share is more, it is not served."""
    announced: Moment = 0
    """In a simulation, no agent knows of it earlier."""

    def terms(self, quantity: float) -> Terms:
        """For a part of that quantity."""
        load, unload = (
            None if seconds is None else round(seconds * quantity / self.quantity)
            for seconds in (self.load_time, self.unload_time)
        )
        terms = Terms(
            self.pickup_by, self.deliver_from, self.deliver_by, load, unload, self.vehicle
        )
        return NO_TERMS if terms == NO_TERMS else terms


ORDER_MOMENTS: Final = ("ready", "due", "pickup_by", "deliver_from", "deliver_by")


class Leg(Struct, frozen=True, omit_defaults=True, gc=False):
    origin: str
    destination: str
    minutes: float
    km: float = 0


class Run(Struct, frozen=True, omit_defaults=True):
    """One row of a timetable.

    Without `days` it runs once, and `departure` and `arrival` are moments. With `days` (Monday
    is 0) it repeats without end, and they are seconds after midnight on the local clock.
    """

    origin: str
    destination: str
    departure: int
    arrival: int | None = None
    days: tuple[int, ...] | None = None
    pickup: bool = True
    """Loads may board at its origin. Otherwise it carries only those that stay aboard."""
    drop_off: bool = True
    """Loads may leave at its destination. Otherwise they stay aboard for the next run."""


class Tariff(Struct, frozen=True, omit_defaults=True):
    per_trip: float = 0
    per_km: float = 0
    per_hour: float = 0
    per_unit: float = 0
    fixed: float = 0
    """Once, if the vehicle drives at all."""
    per_day: float = 0
    """For each calendar day on which it sets off, from a stop or a pause."""

    def running(self, km: float, driving: Seconds) -> float:
        """The cost of one vehicle on one trip, whatever it carries."""
        return self.per_trip + self.per_km * km + self.per_hour * driving / HOUR


class Vehicle(Struct, frozen=True, omit_defaults=True):
    id: str
    capacity: float
    max_weight_kg: float | None = None
    max_volume_m3: float | None = None
    products: tuple[str, ...] | None = None
    rule: RuleName | None = None
    """None means `fixed-wsd` with a timetable and `demand-wsd` without."""
    movement: Movement | None = None
    """As the carrier stated it; `mode` applies the defaults and the rule."""
    route: tuple[str, ...] = ()
    home: str | None = None
    end: str | None = None
    coefficient: float = 1
    max_wait: Seconds | None = None
    """None means no waiting in the auction and no limit in renegotiation."""
    available_from: Moment = 0
    available_until: Moment = NEVER
    tariff: Tariff = Tariff()
    co2_g_per_km: float | None = None
    timetable: tuple[Run, ...] = ()
    shift: Hours = ()
    """Outside these hours it neither drives nor handles loads."""
    overnight: Literal["anywhere", "home"] = "anywhere"
    """With `home`, it is there outside its shifts, and finishes there unless it has an `end`."""
    driver_rules: DriverRulesName | None = None
    pooled: bool = True
    """Hired trucks that leave together may share their capacity."""
    count_runs: Literal["used", "all"] = "used"
    """With `all`, the outputs also say what every run of its timetable costs over the period."""
    max_km_per_day: float | None = None
    """The most that a crewed vehicle drives from one local midnight to the next."""

    @property
    def mode(self) -> Movement | Literal["timetable"]:
        """How it moves under its rule."""
        own = self.movement or ("circuit" if self.route else "free" if self.home else None)
        if not self.timetable:
            return own or "free"
        return own if own and self.rule in ("demand-wsd", "demand-margin") else "timetable"

    @property
    def crewed(self) -> bool:
        """A carrier's own vehicle with no timetable, whose driver also handles the loads."""
        return self.mode in ("circuit", "free")

    @property
    def finish(self) -> str | None:
        """Where a crewed vehicle must be when its work is done. None means anywhere."""
        if self.end is None and self.overnight == "home":
            return self.home or self.route[0]
        return self.end

    @property
    def hold(self) -> Hold:
        unlimited = self.max_weight_kg is None and self.max_volume_m3 is None
        pools = self.pooled and unlimited and self.mode == "hire"
        return Hold(self.capacity, self.max_weight_kg, self.max_volume_m3, self.products, pools)

    @property
    def route_legs(self) -> list[tuple[str, str]]:
        return list(pairwise(self.route))

    def driving(self, leg: Leg) -> Seconds:
        # A trip of no length would leave the order of a vehicle's trips open.
        return max(1, round(leg.minutes * 60 * self.coefficient))


class Carrier(Struct, frozen=True):
    id: str
    legs: tuple[Leg, ...]
    """Its own table. With none it drives the scenario's `legs`, or goes by coordinates."""
    vehicles: tuple[Vehicle, ...]

    def with_rule(self, rule: RuleName) -> Self:
        return replace(self, vehicles=tuple(replace(v, rule=rule) for v in self.vehicles))


class Scenario(Struct, frozen=True):
    settings: Settings
    locations: tuple[Location, ...]
    orders: tuple[Order, ...]
    carriers: tuple[Carrier, ...]
    legs: tuple[Leg, ...] = ()
    """One table for every carrier that has none of its own. The platform knows it too."""
    rate_cards: tuple[RateCard, ...] = ()
    start_stated: bool = True
    """False where the start was taken from orders, some of which are announced only later."""

    def with_rule(self, rule: RuleName | None) -> Self:
        """The same scenario with every vehicle under one rule; None changes nothing."""
        if rule is None:
            return self
        return replace(self, carriers=tuple(carrier.with_rule(rule) for carrier in self.carriers))
