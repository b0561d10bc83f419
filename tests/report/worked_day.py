"""A valid plan with everything that a working day holds. Times are hours after Monday 00:00.

N1 loads two orders at the depot and waits for the shop to open. It takes a break on the long way
to the hub, which has closed when it gets there, and hands O2 to a hired truck the next morning.
"""

from groupage.ontology.record import Record
from groupage.ontology.scenario import Location
from groupage.report.results import Results
from tests import builders as b

SCENARIO = b.scenario(
    [
        b.order("O1", "A", "B", ready=6, due=12, quantity=4, deliver_by=b.at(10), note="Fragile"),
        b.order("O2", "A", "Z", ready=6, due=33, quantity=6, weight_kg=3000, shipper="mill"),
    ],
    [
        b.carrier(
            "north",
            [b.leg("A", "B", 60, km=60), b.leg("B", "H", 360, km=400)],
            [b.vehicle("N1", home="A", shift=b.hours(6, 20), driver_rules="eu", per_day=100)],
        ),
        b.carrier(
            "south",
            [b.leg("H", "Z", 120, km=140)],
            [b.vehicle("S1", movement="hire", per_trip=300)],
        ),
    ],
    [
        Location("A", "Depot", 51.2, 4.4),
        Location("B", "Shop", 50.8, 4.4, open=b.hours(9, 17), address="1 Market Square"),
        Location("H", "Hub", 47.3, 5.0, open=b.hours(6, 16), transfer_time=1800),
        Location("Z", "Works", 45.8, 4.8),
    ],
    name="Two days",
    currency="EUR",
)

_N1 = {"by": "north/N1", "capacity": 10}
PLAN = b.plan(
    [
        b.trip("T1", "A", "B", 7, 8, km=60, cost=100, fixed_cost=100, **_N1),
        b.paused(b.trip("T2", "B", "H", 9.5, 16.25, km=400, **_N1), (14, 14.75)),
        b.trip(
            "T3", "H", "Z", 31.5, 33.5, by="south/S1", capacity=10, km=140, cost=300, hired=True
        ),
    ],
    [
        b.handled("O1", "T1", (6, 6.5), (9, 9.5), quantity=4),
        b.handled("O2", "T1 T2 T3", (6.5, 7), (30, 30.5), (31, 31.5), (33.5, 34), quantity=6),
    ],
)

OUTPUTS = SCENARIO.settings, SCENARIO.locations, SCENARIO.orders, PLAN, Record()
RESULTS = Results(*OUTPUTS[:4], SCENARIO)
