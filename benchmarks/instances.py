"""Published benchmark instances, read from their publishers' own files as scenarios."""

import csv
import re
from collections.abc import Callable, Iterator, Sequence
from datetime import UTC, datetime
from itertools import permutations
from math import ceil, dist
from pathlib import Path
from typing import Final, NamedTuple

from msgspec.structs import replace

from groupage.ontology.errors import InputError
from groupage.ontology.scenario import (
    Carrier,
    Leg,
    Location,
    Order,
    RoadSettings,
    Scenario,
    Settings,
    Tariff,
    Vehicle,
)
from groupage.ontology.units import DAY, HOUR, MINUTE
from groupage.scenario.reader import read_scenario

START: Final = int(datetime(2027, 1, 4, tzinfo=UTC).timestamp())
CARRIERS: Final = 3
"""Where an instance is dealt out to carriers."""
VEHICLE_COST: Final = 100
"""The published records put the fewest vehicles first. Here a vehicle has a price instead."""
PDPT_HORIZON: Final = 14 * DAY
"""The published windows never bind, and neither does this."""


class Instance(NamedTuple):
    name: str
    source: Path
    """A publisher's text file, or a scenario folder."""
    best: float | None
    bound: float | None

    @property
    def is_ctsndp(self) -> bool:
        return self.source.is_file() and _converter(self.source) is from_ctsndp

    def scenario(self) -> Scenario:
        if self.source.is_dir():
            return read_scenario(self.source)
        convert = _converter(self.source)
        assert convert, "only a file in a known format is an instance"
        try:
            return convert(self.source.read_text("utf-8"))
        except (ValueError, LookupError) as error:
            raise InputError(f"{self.source} is not as its publisher wrote it: {error}") from error


def choose_instances(folder: Path, choices: Sequence[str]) -> dict[str, list[Instance]]:
    """By set. A choice is `SET` or `SET/INSTANCE`, and no choice at all means every set."""
    found = {path.name: find_instances(path) for path in sorted(folder.iterdir()) if path.is_dir()}
    found = {name: instances for name, instances in found.items() if instances}
    if not found:
        raise InputError(
            f"No folder in {folder} holds instances; docs/measurements/quality.md has the layout."
        )
    chosen: dict[str, list[Instance]] = {}
    for choice in choices or found:
        name, _, wanted = choice.partition("/")
        if name not in found:
            raise InputError(f"{folder / name} holds no instances. The sets are {list(found)}.")
        matches = [one for one in found[name] if wanted in ("", one.name)]
        if not matches:
            names = [one.name for one in found[name]]
            raise InputError(f"{folder / name} has no instance {wanted}. It has {names}.")
        chosen[name] = list(dict.fromkeys([*chosen.get(name, ()), *matches]))
    return chosen


def find_instances(folder: Path) -> list[Instance]:
    """Those of one set, with the costs that its `reference.csv` gives, in that file's order."""
    references = {}
    if (table := folder / "reference.csv").exists():
        with table.open(encoding="utf-8-sig", newline="") as file:
            references = {row.get("instance"): row for row in csv.DictReader(file)}
    rank = {name: n for n, name in enumerate(references)}
    found = []
    for name, source in sorted(_sources(folder), key=lambda pair: rank.get(pair[0], len(rank))):
        costs = [references.get(name, {}).get(column) for column in ("best", "bound")]
        try:
            found.append(Instance(name, source, *(float(c) if c else None for c in costs)))
        except ValueError as error:
            raise InputError(f"{table}: the costs of {name} must be numbers.") from error
    return found


def from_ctsndp(text: str) -> Scenario:
    """Each arc is a hired truck, and the arcs are dealt to the carriers in turn."""
    tables: dict[str, list[list[str]]] = {}
    for row in csv.reader(text.splitlines()):
        if row and row[0] in ("NODES", "ARCS", "COMMODITIES"):
            rows = tables[row[0]] = []
        elif row and row[0].isdigit():
            rows.append(row)
    lanes = []
    for _, tail, head, unit_cost, fixed_cost, capacity, hours, *_ in tables["ARCS"]:
        leg = Leg(f"N{tail}", f"N{head}", 60 * float(hours))
        truck = Vehicle(
            f"L{tail}-{head}",
            float(capacity),
            movement="hire",
            route=(leg.origin, leg.destination),
            tariff=Tariff(per_trip=float(fixed_cost), per_unit=float(unit_cost)),
        )
        lanes.append((leg, truck))
    hands = [lanes[n::CARRIERS] for n in range(min(CARRIERS, len(lanes)))]
    carriers = [Carrier(f"C{n}", *zip(*hand, strict=True)) for n, hand in enumerate(hands, 1)]
    orders = [
        _order(f"K{id}", f"N{tail}", f"N{head}", _hour(ready), _hour(due), float(quantity))
        for id, tail, head, quantity, ready, due, *_ in tables["COMMODITIES"]
    ]
    locations = [Location(f"N{row[0]}") for row in tables["NODES"]]
    return Scenario(Settings(START), tuple(locations), tuple(orders), tuple(carriers))


def from_pdpt(text: str) -> Scenario:
    """Each vehicle is a carrier, and cost is distance. Loads change vehicle at `t` nodes only."""
    _, sizes, _, *rows = [line.split() for line in text.splitlines() if line.strip()]
    requests, vehicles, _, capacity = map(int, sizes)
    points = {row[0]: (float(row[1]), float(row[2])) for row in rows}
    loads = {row[0]: float(row[5]) for row in rows}
    if len({tuple(row[3:5]) for row in rows}) > 1:
        raise ValueError("its nodes have time windows, which an order cannot express")
    shared = [node for node in points if node[0] in "pdt"]
    carriers = []
    for n in range(vehicles):
        home, end = f"o{n}", f"e{n}"
        pairs = [(a, b) for a, b in permutations([home, *shared, end], 2) if a != end and b != home]
        lengths = {(a, b): round(dist(points[a], points[b]), 6) for a, b in pairs}
        legs = [Leg(a, b, max(1, ceil(km)), km) for (a, b), km in lengths.items()]
        van = Vehicle(
            f"V{n}", capacity, movement="free", home=home, end=end, tariff=Tariff(per_km=1)
        )
        carriers.append(Carrier(f"C{n}", tuple(legs), (van,)))
    orders = [
        _order(f"R{n}", f"p{n}", f"d{n}", START, START + PDPT_HORIZON, loads[f"p{n}"])
        for n in range(requests)
    ]
    locations = [Location(node, transfer=node[0] == "t") for node in points]
    return Scenario(Settings(START), tuple(locations), tuple(orders), tuple(carriers))


def from_li_lim(text: str) -> Scenario:
    """One carrier. A unit of distance is a km, takes a minute and costs 1."""
    (count, capacity, _), *nodes = [line.split() for line in text.splitlines() if line.strip()]
    vans = _vans(int(count), capacity, nodes[0], Tariff(per_km=1, fixed=VEHICLE_COST))
    return Scenario(
        Settings(START, roads=RoadSettings(detour=1, speed_kmh=60)),
        tuple(Location(f"N{id}", x=float(x), y=float(y), transfer=False) for id, x, y, *_ in nodes),
        tuple(_paired_orders(nodes)),
        (Carrier("C1", (), vans),),
    )


def from_sartori_buriol(text: str) -> Scenario:
    """The orders are dealt in turn to carriers who share the depot. A minute's driving costs 1."""
    head, *tables = re.split(r"^(?:NODES|EDGES|EOF)\s*$", text, flags=re.MULTILINE)
    nodes, minutes = ([row.split() for row in table.strip().splitlines()] for table in tables[:2])
    capacity = dict(re.findall(r"(\S+): *(\S+)", head))["CAPACITY"]
    places = [Location(f"N{n[0]}", lat=float(n[1]), lon=float(n[2]), transfer=False) for n in nodes]
    legs = [
        Leg(origin.id, destination.id, float(length))
        for origin, row in zip(places, minutes, strict=True)
        for destination, length in zip(places, row, strict=True)
        if origin is not destination
    ]
    orders = _paired_orders(nodes)
    # The published fleet has no limit, so each carrier has about a van for each of its orders.
    count = max(1, len(orders) // CARRIERS)
    vans = _vans(count, capacity, nodes[0], Tariff(per_hour=60, fixed=VEHICLE_COST))
    return Scenario(
        Settings(START),
        tuple(places),
        tuple(replace(order, carrier=f"C{n % CARRIERS + 1}") for n, order in enumerate(orders)),
        tuple(Carrier(f"C{n + 1}", (), vans) for n in range(CARRIERS)),
        tuple(legs),
    )


def _sources(folder: Path) -> Iterator[tuple[str, Path]]:
    for path in sorted(folder.iterdir()):
        source = path / "source.txt" if path.is_dir() else path
        if source.suffix == ".txt" and source.is_file() and _converter(source):
            yield path.name.removesuffix(".txt"), source
        elif (path / "orders.csv").is_file():
            yield path.name, path


def _converter(file: Path) -> Callable[[str], Scenario] | None:
    """A format is known by its first line."""
    formats = {
        r"NODES\b": from_ctsndp,
        r"nr\b": from_pdpt,
        r"\d+\s+\d+\s+\d+$": from_li_lim,
        r"NAME:": from_sartori_buriol,
    }
    with file.open(encoding="utf-8", errors="replace") as lines:
        first = lines.readline().strip()
    return next((convert for start, convert in formats.items() if re.match(start, first)), None)


def _paired_orders(nodes: Sequence[Sequence[str]]) -> list[Order]:
    """A node is: id, two coordinates, load, earliest, latest, service, its pickup, its delivery."""
    by_id, orders = {node[0]: node for node in nodes}, []
    for id, _, _, load, earliest, latest, service, _, partner in nodes:
        if partner != "0":
            opens, closes, unloading = by_id[partner][4:7]
            due = _minute(closes)
            order = _order(f"R{id}", f"N{id}", f"N{partner}", _minute(earliest), due, float(load))
            orders.append(
                replace(
                    order,
                    pickup_by=_minute(latest),
                    deliver_from=_minute(opens),
                    deliver_by=due,
                    load_time=int(service) * MINUTE,
                    unload_time=int(unloading) * MINUTE,
                )
            )
    return orders


def _vans(count: int, capacity: str, depot: Sequence[str], tariff: Tariff) -> tuple[Vehicle, ...]:
    home, closes = f"N{depot[0]}", _minute(depot[5])
    van = Vehicle("", float(capacity), movement="free", home=home, end=home, tariff=tariff)
    return tuple(replace(van, id=f"V{n + 1}", available_until=closes) for n in range(count))


def _minute(text: str) -> int:
    return START + int(text) * MINUTE


def _hour(text: str) -> int:
    return START + round(float(text) * HOUR)


def _order(id: str, origin: str, destination: str, ready: int, due: int, quantity: float) -> Order:
    return Order(id, origin, destination, ready, due, quantity, objective="cost", split="no")
