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
    """What holds for a whole scenario."""

    start: Moment
    """No vehicle leaves before this moment."""
    name: str = ""
    """A label for the plan."""
    timezone: str = "UTC"
    """The zone of the local clock, such as `Europe/Paris`."""
    currency: str = ""
    """A label for amounts of money."""
    keep_apart: tuple[tuple[str, ...], ...] = ()
    """Lists of products. Two products from one list never share a trip."""
    holidays: tuple[date, ...] = ()
    """No period of opening hours or of a shift begins on these days."""
    roads: RoadSettings = RoadSettings()
    """The `detour` and `speed_kmh` by which a leg is estimated from coordinates."""
    objective: Objective = "early"
    """The objective for rows of a file of orders that state none. An `Order` always has its own."""


class Location(Struct, frozen=True, omit_defaults=True):
    """A place where loads are collected, are delivered or change vehicle."""

    id: str
    """What orders, legs and vehicles call it."""
    name: str = ""
    """What the report calls it."""
    lat: float | None = None
    """Its latitude in degrees."""
    lon: float | None = None
    """Its longitude in degrees."""
    transfer: bool = True
    """Whether loads may change vehicle here."""
    transfer_time: Seconds = 0
    """The seconds that a change of vehicle takes."""
    transfer_cost: float = 0
    """The cost for each unit of quantity that changes vehicle here."""
    x: float | None = None
    """A coordinate in km on a plane, in place of `lat` and `lon`."""
    y: float | None = None
    """The other coordinate on that plane."""
    open: Hours = ()
    """The weekly periods in which loading and unloading may begin, or none for always. Each has a
    `day` (Monday is 0), and a `start` and an `end` in seconds after local midnight."""
    stop_time: Seconds = 0
    """Seconds of handling for each visit."""
    unit_time: float = 0
    """Seconds of handling for each unit of quantity that is loaded or unloaded."""
    address: str = ""
    """Its address, for the drivers' sheets."""
    contact: str = ""
    """Whom to ask for, for the drivers' sheets."""
    note: str = ""
    """A note for the drivers' sheets."""
    zone: str = ""
    """Its name in rate cards, which it may share with other places."""


class Order(Struct, frozen=True, omit_defaults=True):
    """A request to carry goods from one place to another."""

    id: str
    """Its number or name."""
    origin: str
    """The id of the place where it is collected."""
    destination: str
    """The id of the place where it is delivered."""
    ready: Moment
    """The earliest moment of pickup."""
    due: Moment
    """A delivery after this moment is late, but allowed."""
    quantity: float
    """Its size in the unit of the vehicles' `capacity`, such as pallets."""
    shipper: str = ""
    """Who sends it."""
    weight_kg: float = 0
    """Its total weight."""
    volume_m3: float = 0
    """Its total volume."""
    product: str | None = None
    """The kind of goods. None fits any vehicle."""
    objective: Objective = "early"
    """`early` asks for the earliest delivery. `cost` asks for the cheapest one that is on time, or
    as little late as possible."""
    split: Splitting = "oversize"
    """Whether it may travel in parts: `no`, `yes`, or `oversize` for only if it is too large."""
    pickup_by: Moment = NEVER
    """Loading must begin by this moment."""
    deliver_from: Moment = 0
    """Unloading must not begin before this moment."""
    deliver_by: Moment = NEVER
    """Unloading must begin by this moment."""
    load_time: Seconds | None = None
    """Seconds to load the whole order, in place of its origin's `unit_time`."""
    unload_time: Seconds | None = None
    """Seconds to unload the whole order, in place of its destination's `unit_time`."""
    vehicle: tuple[str, str] | None = None
    """The only carrier and vehicle that may carry it."""
    max_hand_overs: int | None = None
    """How often it may change vehicle. None means no limit."""
    priority: int = 0
    """If not all orders can be served, one goes before any number with a lower priority."""
    carrier: str | None = None
    """The carrier whose customer it is. Others may still carry it."""
    private: bool = False
    """If true, only its `carrier` carries it, and no other party hears of it."""
    note: str = ""
    """A note for the drivers' sheets."""
    pickup_address: str = ""
    """Where to collect it, for the drivers' sheets."""
    pickup_contact: str = ""
    """Whom to ask for at pickup."""
    delivery_address: str = ""
    """Where to deliver it, for the drivers' sheets."""
    delivery_contact: str = ""
    """Whom to ask for at delivery."""
    loading_metres: float = 0
    """The length of floor that it takes. It counts in rate cards, and not against a capacity."""
    max_price: float | None = None
    """The most that it will pay. If its card price or its share is more, it is not served."""
    announced: Moment = 0
    """The moment when it becomes known in a simulation."""

    def terms(self, quantity: float) -> Terms:
        """For a part of that quantity."""
        load, unload = self.load_time, self.unload_time
        load = load and round(load * quantity / self.quantity)
        unload = unload and round(unload * quantity / self.quantity)
        terms = Terms(
            self.pickup_by, self.deliver_from, self.deliver_by, load, unload, self.vehicle
        )
        return NO_TERMS if terms == NO_TERMS else terms


ORDER_MOMENTS: Final = ("ready", "due", "pickup_by", "deliver_from", "deliver_by")


class Leg(Struct, frozen=True, omit_defaults=True, gc=False):
    """A stretch from one place to another that may be driven. The way back is another leg."""

    origin: str
    """The id of the place where it begins."""
    destination: str
    """The id of the place where it ends."""
    minutes: float
    """The driving time."""
    km: float = 0
    """The distance."""


class Run(Struct, frozen=True, omit_defaults=True):
    """One row of a vehicle's timetable: a departure on one leg."""

    origin: str
    """The id of the place that it leaves."""
    destination: str
    """The id of the place that it goes to."""
    departure: int
    """A moment if it runs once. With `days`, seconds after midnight on the local clock."""
    arrival: int | None = None
    """Stated in the same way as `departure`. None means after the leg's driving time."""
    days: tuple[int, ...] | None = None
    """The weekdays on which it repeats without end (Monday is 0). With None it runs once."""
    pickup: bool = True
    """Loads may board at its origin. Otherwise it carries only those that stay aboard."""
    drop_off: bool = True
    """Loads may leave at its destination. Otherwise they stay aboard for the next run."""


class Tariff(Struct, frozen=True, omit_defaults=True):
    """What a vehicle costs its carrier."""

    per_trip: float = 0
    """For each leg that it drives."""
    per_km: float = 0
    """For each km."""
    per_hour: float = 0
    """For each hour of driving."""
    per_unit: float = 0
    """For each unit of quantity that it carries over one leg."""
    fixed: float = 0
    """Once, if the vehicle drives at all."""
    per_day: float = 0
    """For each calendar day on which it sets off, from a stop or a pause."""

    def running(self, km: float, driving: Seconds) -> float:
        """The cost of one vehicle on one trip, whatever it carries."""
        return self.per_trip + self.per_km * km + self.per_hour * driving / HOUR


class Vehicle(Struct, frozen=True, omit_defaults=True):
    """A vehicle of a carrier, or a kind of truck that the carrier hires."""

    id: str
    """Its name, which is unique within its carrier."""
    capacity: float
    """How many units of quantity it holds."""
    max_weight_kg: float | None = None
    """The most weight that it carries. None means no limit."""
    max_volume_m3: float | None = None
    """The most volume that it carries. None means no limit."""
    products: tuple[str, ...] | None = None
    """The kinds of goods that it takes. None means any."""
    rule: RuleName | None = None
    """Its consolidation rule. None means `fixed-wsd` with a timetable and `demand-wsd` without."""
    movement: Movement | None = None
    """`free` drives wherever its loads take it, `circuit` goes round its `route`, and `hire` stands
    for any number of one-way trucks. None means `circuit` with a route, and otherwise `free`."""
    route: tuple[str, ...] = ()
    """The ids of its stops, in order. With a route, it drives no other legs."""
    home: str | None = None
    """Where it starts. None means the first stop of its route."""
    end: str | None = None
    """Where it must finish. None means anywhere."""
    coefficient: float = 1
    """A factor on its driving times: 1.1 is 10% slower."""
    max_wait: Seconds | None = None
    """Seconds for which it may hold a ready load so that others can join. None means no waiting in
    the auction, and no limit in renegotiation."""
    available_from: Moment = 0
    """It is not used before this moment."""
    available_until: Moment = NEVER
    """It is not used after this moment."""
    tariff: Tariff = Tariff()
    """What it costs."""
    co2_g_per_km: float | None = None
    """Its emissions. None means that they are not reported."""
    timetable: tuple[Run, ...] = ()
    """Its departures, if it can run by a timetable."""
    shift: Hours = ()
    """Its working hours, in the form of a place's `open`. Outside them it neither drives nor
    handles loads."""
    overnight: Literal["anywhere", "home"] = "anywhere"
    """With `home`, it is there outside its shifts, and finishes there unless it has an `end`."""
    driver_rules: DriverRulesName | None = None
    """`eu` or `us`, to plan the driver's breaks and rests."""
    pooled: bool = True
    """Hired trucks that leave together may share their capacity."""
    count_runs: Literal["used", "all"] = "used"
    """With `all`, the outputs also say what every run of its timetable costs over the period."""
    max_km_per_day: float | None = None
    """The most that a `free` or `circuit` vehicle drives from one local midnight to the next."""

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
    """A company that carries loads."""

    id: str
    """Its name."""
    legs: tuple[Leg, ...]
    """The legs that its vehicles may drive. With none, it drives the scenario's `legs`, or goes by
    the places' coordinates."""
    vehicles: tuple[Vehicle, ...]
    """Its fleet."""

    def with_rule(self, rule: RuleName) -> Self:
        return replace(self, vehicles=tuple(replace(v, rule=rule) for v in self.vehicles))


class Scenario(Struct, frozen=True):
    """Everything that a plan is made from: places, orders, and carriers with their vehicles."""

    settings: Settings
    """What holds for the whole scenario, such as its start and time zone."""
    locations: tuple[Location, ...]
    """The places."""
    orders: tuple[Order, ...]
    """What is to be carried."""
    carriers: tuple[Carrier, ...]
    """Who can carry it."""
    legs: tuple[Leg, ...] = ()
    """The legs of every carrier that has none of its own. The platform knows them too."""
    rate_cards: tuple[RateCard, ...] = ()
    """Price lists for orders, as `load` reads them from the files."""
    start_stated: bool = True
    """False if the start was taken from the orders and some of those are announced later. A
    simulation then takes its start from the orders that are known."""

    def with_rule(self, rule: RuleName | None) -> Self:
        """The same scenario with every vehicle under one rule; None changes nothing."""
        if rule is None:
            return self
        return replace(self, carriers=tuple(carrier.with_rule(rule) for carrier in self.carriers))
