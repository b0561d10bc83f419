"""The scenario's tables: their columns, the other names they go by, and the words they take."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Final, Literal

from groupage.ontology.driver_rules import DriverRulesName
from groupage.ontology.rate_cards import Basis
from groupage.ontology.scenario import RULES, Movement, Objective, RuleName, Splitting
from groupage.scenario import limits
from groupage.scenario.problems import Foreign, quoted
from groupage.scenario.synonyms import LIKELY
from groupage.scenario.tables import measures
from groupage.scenario.tables.column import Column, Schema
from groupage.scenario.tables.dates import time_of_day
from groupage.scenario.tables.hours import parse_hours
from groupage.scenario.tables.spelling import Keywords

_YES: Final = "yes y true 1 x oui ja si vrai wahr"
_NO: Final = "no n false 0 non nein nee faux falsch"

YES_OR_NO: Final = Keywords[bool]({True: _YES, False: _NO})
SPLIT: Final = Keywords[Splitting]({"yes": _YES, "no": _NO, "oversize": "oversize auto"})
OBJECTIVE: Final = Keywords[Objective](
    {"early": "early earliest fast fastest asap", "cost": "cost cheap cheapest"}
)
MOVEMENT: Final = Keywords[Movement]({"circuit": "circuit", "free": "free", "hire": "hire hired"})
RULE: Final = Keywords[RuleName]({rule: rule for rule in RULES})
COUNT_RUNS: Final = Keywords[Literal["used", "all"]]({"used": "used", "all": "all"})
OVERNIGHT: Final = Keywords[Literal["anywhere", "home"]](
    {"anywhere": "anywhere away", "home": "home depot base"}
)
DRIVER_RULES: Final = Keywords[DriverRulesName | None](
    {"eu": "eu ec 561/2006", "us": "us usa fmcsa", None: "none no"}
)
_BASES: Final[dict[Basis, str]] = {
    "order": "order shipment consignment flat sendung envoi",
    "unit": "unit pallet pallets plt pal palette piece box teu",
    "kg": "kg kilo",
    "100kg": "100kg",
    "t": "t tonne 1000kg",
    "km": "km",
}
BASIS: Final = Keywords[Basis](
    {per: f"{words} per_{words.replace(' ', ' per_')}" for per, words in _BASES.items()}
)


def _newer(*columns: Column) -> Iterator[Column]:
    return (replace(column, newer=True) for column in columns)


def _only_read(*columns: Column) -> Iterator[Column]:
    return (replace(column, newer=True, written=False) for column in columns)


def _table(name: str, columns: tuple[Column, ...]) -> Schema:
    return Schema(name, tuple(replace(c, likely=LIKELY[name].get(c.name, "")) for c in columns))


def _amount(
    name: str, synonyms: str, measure: measures.Measure, *, required: bool = False
) -> Column:
    """A number that cannot be zero."""
    return Column(name, synonyms, "number", required, measure, least=limits.SMALLEST_AMOUNT)


def _minutes(name: str, synonyms: str, *, required: bool = False) -> Column:
    return Column(
        name, synonyms, "number", required, measures.DURATION, most=limits.LONGEST_MINUTES
    )


def _price(name: str, synonyms: str, measure: measures.Measure = measures.MONEY) -> Column:
    return Column(name, synonyms, "number", measure=measure)


def _latitude(name: str, synonyms: str = "") -> Column:
    return Column(name, synonyms, "number", measure=measures.LATITUDE, least=-90, most=90)


def _longitude(name: str, synonyms: str = "") -> Column:
    return Column(name, synonyms, "number", measure=measures.LONGITUDE, least=-180, most=180)


def _whereabouts(side: str) -> Iterator[Column]:
    yield from (_latitude(f"{side}_lat"), _longitude(f"{side}_lon"))
    yield from (Column(f"{side}_{part}") for part in ("town", "postcode", "country", "phone"))


def _clock(text: str) -> None:
    if not time_of_day(text):
        raise Foreign(f"{quoted(text)} is not a time of day; write it like 08:00")


def _hours_or_clock(text: str) -> object:
    """Beside a column `close`, the column `open` holds a time of day."""
    return (text not in ("0", "1") and time_of_day(text)) or parse_hours(text)


def _times(stems: str) -> str:
    endings = ("_time", "_date", "_datetime", "_at")
    return " ".join(stem + ending for stem in stems.split() for ending in endings)


_FROM: Final = Column(
    "from",
    "origin origin_id from_id from_location from_stop pickup_location ship_from",
    required=True,
    vague="pickup collection source",
)
_TO: Final = Column(
    "to",
    "destination dest destination_id to_id to_location to_stop delivery_location ship_to",
    required=True,
    vague="delivery dropoff target",
)
PROBLEM: Final = Column("problem")
"""In a file of bad rows, this says what was wrong. It is passed over when the file is read."""
CARRIER: Final = Column(
    "carrier",
    "carrier_id operator haulier",
    required=True,
    likely="spediteur frachtfuhrer transporteur transportista vervoerder",
)
"""In a workbook, this takes the place of the carrier's folder."""
TARIFF: Final = (
    "cost_per_trip",
    "cost_per_km",
    "cost_per_hour",
    "cost_per_unit",
    "fixed_cost",
    "cost_per_day",
)
"""The columns of a `Tariff`, in the order of its fields."""

LOCATIONS: Final = _table(
    "locations",
    (
        Column("id", "location location_id code location_code site site_id stop_id", required=True),
        Column("name", "location_name site_name stop_name"),
        _latitude("lat", "latitude"),
        _longitude("lon", "longitude lng long"),
        Column("transfer", "transfer_allowed transshipment cross_dock"),
        _minutes("transfer_min", "transfer_minutes transfer_time transfer_time_min hand_over_min"),
        _price("transfer_cost", "transfer_cost_per_unit hand_over_cost"),
        *_newer(
            Column("x", "x_km", "number", measure=measures.DISTANCE, least=-1e6, most=1e6),
            Column("y", "y_km", "number", measure=measures.DISTANCE, least=-1e6, most=1e6),
            Column("open", "opening_hours opening_times open_hours", sense=_hours_or_clock),
            _minutes("stop_min", "stop_minutes stop_time service_min service_time"),
            _minutes("min_per_unit", "minutes_per_unit min_per_pallet minutes_per_pallet"),
            Column("address"),
            Column("contact"),
            Column("note"),
            Column("zone", "rate_zone tariff_zone price_zone tarifzone"),
        ),
        *_only_read(
            Column("opens", sense=_clock),
            Column("closes", sense=_clock),
            *map(Column, ("town", "postcode", "country", "region", "phone")),
        ),
    ),
)
ORDERS: Final = _table(
    "orders",
    (
        Column(
            "id",
            "order order_id order_no order_nr order_number order_ref "
            "shipment shipment_id shipment_no",
            required=True,
            vague="reference ref",
        ),
        Column("shipper", "customer client consignor sender"),
        replace(_FROM, unless=("from_lat", "from_lon", "from_town", "from_postcode")),
        replace(_TO, unless=("to_lat", "to_lon", "to_town", "to_postcode")),
        Column(
            "ready",
            _times("ready pickup collection release earliest_pickup")
            + " earliest_pickup release ready_from",
            "time",
            required=True,
            vague="pickup collection earliest",
        ),
        Column(
            "due",
            _times("due deadline delivery latest_delivery") + " deadline latest_delivery due_by",
            "time",
            required=True,
            vague="delivery latest",
            borrows="deliver_by",
        ),
        _amount("quantity", "qty units pallets teu boxes pieces", measures.QUANTITY, required=True),
        Column(
            "weight_kg", "weight kg gross_weight gross_weight_kg", "number", measure=measures.WEIGHT
        ),
        Column("volume_m3", "volume vol m3 cbm volume_cbm", "number", measure=measures.VOLUME),
        Column("product", "product_type commodity goods"),
        Column("objective", "goal"),
        Column("split", "splittable allow_split can_split"),
        *_newer(
            Column("pickup_by", "", "time"),
            Column("deliver_from", "", "time"),
            Column("deliver_by", "", "time"),
            _minutes("load_min", "loading_min load_minutes loading_minutes"),
            _minutes("unload_min", "unloading_min unload_minutes unloading_minutes"),
            Column("priority", "prio", "number", least=-limits.LARGEST_AMOUNT, whole=True),
            Column("max_price", "price_limit maximum_price", "number"),
            Column("vehicle"),
            Column("max_hand_overs", "max_transfers", "number", whole=True),
            Column("carrier"),
            Column("private", sense=YES_OR_NO.meaning),
            Column("announced", "", "time"),
            Column("note"),
            Column("pickup_address"),
            Column("pickup_contact"),
            Column("delivery_address"),
            Column("delivery_contact"),
            Column(
                "loading_metres",
                "ldm loading_meters lademeter laadmeters",
                "number",
                measure=measures.LOADING_METRES,
            ),
        ),
        *_only_read(*_whereabouts("from"), *_whereabouts("to"), Column("country"), PROBLEM),
    ),
)
LEGS: Final = _table(
    "legs",
    (
        _FROM,
        _TO,
        _minutes(
            "minutes",
            "min mins duration duration_min duration_minutes time_min travel_time "
            "travel_time_min travel_minutes driving_time driving_minutes",
            required=True,
        ),
        Column(
            "km",
            "distance distance_km kilometres kilometers",
            "number",
            measure=measures.DISTANCE,
            most=1e6,
        ),
    ),
)
VEHICLES: Final = _table(
    "vehicles",
    (
        Column("id", "vehicle vehicle_id truck truck_id", required=True),
        _amount("capacity", "cap max_quantity pallets", measures.QUANTITY, required=True),
        _amount(
            "max_weight_kg", "max_weight weight_limit payload payload_kg max_kg", measures.WEIGHT
        ),
        _amount("max_volume_m3", "max_volume volume_limit max_m3", measures.VOLUME),
        Column("products", "product allowed_products"),
        Column("rule", "consolidation_rule"),
        Column("movement"),
        Column("route", "circuit"),
        Column("home", "depot base home_location start_location"),
        Column("end", "end_location"),
        Column("coefficient", "coeff time_factor", "number", least=0.01, most=100),
        _minutes("max_wait_min", "max_wait max_wait_minutes max_waiting_time mwt"),
        Column("available_from", "shift_start", "time"),
        Column("available_until", "available_to available_till shift_end", "time"),
        _price("cost_per_trip", "cost/trip trip_cost price_per_trip"),
        _price("cost_per_km", "cost/km km_cost price_per_km", measures.MONEY_A_KM),
        _price(
            "cost_per_hour", "cost/hour cost/h hourly_cost price_per_hour", measures.MONEY_AN_HOUR
        ),
        _price("cost_per_unit", "cost/unit unit_cost price_per_unit cost_per_pallet"),
        Column(
            "co2_g_per_km", "co2_g/km co2e_g_per_km co2e_g/km", "number", measure=measures.EMISSION
        ),
        *_newer(
            _price("fixed_cost", "cost_fixed fixed_costs"),
            _price(
                "cost_per_day", "cost/day daily_cost day_rate price_per_day", measures.MONEY_A_DAY
            ),
            Column("shift", "shifts working_hours shift_hours", sense=parse_hours),
            Column("overnight", sense=OVERNIGHT.meaning),
            Column("driver_rules", "driving_rules", sense=DRIVER_RULES.meaning),
            Column("pooled", sense=YES_OR_NO.meaning),
            Column("count_runs", sense=COUNT_RUNS.meaning),
            _amount(
                "max_km_per_day",
                "max_km/day max_daily_km daily_km_limit max_distance_per_day max_daily_distance "
                "daily_distance_limit",
                measures.DISTANCE_A_DAY,
            ),
        ),
    ),
)
TIMETABLE: Final = _table(
    "timetable",
    (
        Column("vehicle", "vehicle_id truck truck_id", required=True),
        _FROM,
        _TO,
        Column(
            "departure",
            _times("departure depart departs dep") + " depart departs dep etd",
            "time",
            required=True,
        ),
        Column("arrival", _times("arrival arrive arrives arr") + " arrive arrives arr eta", "time"),
        Column("days", "weekdays days_of_week operating_days"),
        Column("pickup", sense=YES_OR_NO.meaning),
        Column("drop_off", sense=YES_OR_NO.meaning),
    ),
)
RATE_LIMITS: Final = ("max_km", "max_quantity", "max_weight_kg")
RATE_TERMS: Final = ("minimum", "fuel_percent", "kg_per_m3", "kg_per_ldm", "ldm_per_unit")
"""These and the limits are fields of a `Rate`, in its order."""
RATE_CARD: Final = Schema(
    "rate_card",
    (
        Column("from", "origin from_zone origin_zone zone_from von"),
        Column("to", "zone destination to_zone destination_zone zone_to nach zona"),
        _amount("max_km", "km up_to_km to_km km_to distance max_distance", measures.DISTANCE),
        _amount(
            "max_quantity",
            "quantity pallets max_pallets up_to_pallets to_pallets pallets_to paletten",
            measures.QUANTITY,
        ),
        _amount(
            "max_weight_kg",
            "kg weight max_kg max_weight up_to_kg to_kg kg_to weight_to chargeable_weight gewicht",
            measures.WEIGHT,
        ),
        Column(
            "price",
            "rate charge freight preis prix precio prijs",
            "number",
            required=True,
            measure=measures.Measure(
                dict.fromkeys(_BASES.values(), 1), priced=True, converts=False
            ),
        ),
        Column("per", "basis unit price_per rate_basis"),
        _price("minimum", "min minimum_charge min_charge minimum_price min_price mindestpreis"),
        Column(
            "fuel_percent",
            "fuel fuel_surcharge fsc diesel_surcharge dieselzuschlag",
            "number",
            measure=measures.PERCENT,
            most=100,
        ),
        Column("kg_per_m3", "kg/m3 kg/cbm kg_per_cbm volume_factor", "number"),
        Column("kg_per_ldm", "kg/ldm kg_per_loading_metre ldm_factor", "number"),
        Column("ldm_per_unit", "ldm_per_pallet ldm/pallet", "number"),
    ),
)
