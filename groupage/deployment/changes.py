"""An order's bookings in words, and how they have changed, for a party's list of changes."""

from collections.abc import Collection

from groupage.ontology.positions import Booking
from groupage.ontology.record import Way
from groupage.ontology.tracking import Event, Promise
from groupage.report.wording import Wording, listed


def way_of(bookings: Collection[Booking]) -> Way:
    """The first pickup, the last delivery, and the vehicles in the order in which they load."""
    in_turn = sorted(bookings, key=lambda one: (one.loaded.start, one.carrier, one.vehicle))
    vehicles = tuple(dict.fromkeys((one.carrier, one.vehicle) for one in in_turn))
    return Way(in_turn[0].loaded.start, max(one.unloaded.start for one in in_turn), vehicles)


def way_text(way: Way, words: Wording) -> str:
    pickup, delivery = words.when(way.pickup), words.when(way.delivery)
    return f"pickup {pickup}, delivery {delivery}, on {_vehicles(way, words)}"


def move_text(old: Way, new: Way, words: Wording) -> str:
    said = [
        f"{what} moves from {before} to {after}."
        for what, before, after in (
            ("Pickup", words.when(old.pickup), words.when(new.pickup)),
            ("Delivery", words.when(old.delivery), words.when(new.delivery)),
        )
        if before != after
    ]
    if old.vehicles != new.vehicles:
        said.append(f"It goes on {_vehicles(new, words)}, not {_vehicles(old, words)}.")
    return " ".join(said) or "Its trips change on the way. Pickup and delivery stay."


def promise_text(promise: Promise, words: Wording) -> str:
    window = words.span(promise.pickup_from, promise.pickup_by)
    return f"Promised: pickup {window}, delivery by {words.when(promise.deliver_by)}."


def event_text(event: Event, words: Wording) -> str:
    done = "Picked up in" if event.kind == "picked-up" else "Delivered to"
    signed = f", signed by {event.signed_by}" if event.signed_by else ""
    vehicle = words.vehicle(event.carrier, event.vehicle)
    return f"{done} {words.place(event.place)} at {words.when(event.at)} by {vehicle}{signed}."


def _vehicles(way: Way, words: Wording) -> str:
    return listed([words.vehicle(*vehicle) for vehicle in way.vehicles], 5)
