"""Carriers that hire trucks on one lane, each with one order of its own."""

from tests import builders as b


def hauliers(rates, origin="A", destination="B"):
    return [
        b.carrier(
            id, [b.leg(origin, destination)], [b.vehicle("V", movement="hire", per_trip=rate)]
        )
        for id, rate in rates.items()
    ]


def own_order(carrier, quantity, *ends):
    return b.order(f"{carrier}-1", *ends, quantity=quantity, carrier=carrier, objective="cost")


THREE = b.scenario(
    [own_order("ash", 4), own_order("birch", 3), own_order("cedar", 3)],
    hauliers({"ash": 60, "birch": 90, "cedar": 210}),
    currency="EUR",
)
"""The example of docs/concepts/settlement.md."""
