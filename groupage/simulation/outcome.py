"""From the parties' stores at the end of a simulation to a plan of what was driven."""

from collections.abc import Iterable, Mapping
from copy import copy
from typing import Final, NamedTuple

from msgspec.structs import replace

from groupage.carrier.fleet import Fleet, with_drives
from groupage.deployment.carrier.commitments import Commitments, manifests
from groupage.deployment.platform.books import PlatformBooks
from groupage.deployment.platform.consignments import Consignment
from groupage.deployment.platform.publishing import as_live, publish
from groupage.market.routes.reasons import out_of_time, same_place
from groupage.ontology.money import Cents
from groupage.ontology.plan import Itinerary, Outcome, Plan, Reason, asked_by_carrier
from groupage.ontology.record import Record
from groupage.ontology.scenario import Order, Scenario
from groupage.ontology.units import Moment
from groupage.schedule import OwnSchedule
from groupage.travel.table import Travel

KEPT_DAYS: Final = 10**4
"""No order leaves for the archive, since the plan lists them all."""
CANCELLED: Final = Reason("cancelled", "Its shipper cancelled it before it left.")


class Driven(NamedTuple):
    plan: Plan
    """Its trips are at cost, and it lists every order of the scenario."""
    record: Record
    asked: Mapping[str, Cents]
    """By carrier: the binding price of its trips."""
    mark_ups: Mapping[str, Cents]


def what_was_driven(
    scenario: Scenario,
    books: PlatformBooks,
    private: Iterable[Consignment],
    held: Mapping[str, Commitments],
    refusals: Mapping[str, str],
    now: Moment,
) -> Driven:
    """`held` is by carrier, and `refusals` by order."""
    # The platform has heard of no cost and no private order. This process has every party's store.
    roads = Travel(scenario.locations, scenario.settings.roads, scenario.legs)
    costs = {
        carrier.id: _at_cost(
            Fleet(scenario.settings, scenario.locations, carrier, public=roads), held[carrier.id]
        )
        for carrier in scenario.carriers
    }
    whole = copy(books)
    whole.consignments = books.consignments | {one.key: one for one in private}
    whole.standings = {
        id: replace(books.standing(id), held=held[id].bookings, itineraries=own)
        for id, own in costs.items()
    }
    outputs = publish(whole, scenario.settings, scenario.locations, waiting=out_of_time())
    if any(books.disruptions.values()):
        outputs = as_live(outputs, whole, now, KEPT_DAYS)
    outcomes = {outcome.id: outcome for outcome in outputs.plan.orders}
    cancelled = {one.name for one in whole.consignments.values() if one.state == "cancelled"}

    def left_out(order: Order) -> Outcome:
        reason = out_of_time()
        if order.origin == order.destination:
            reason = same_place(order.origin)
        elif order.id in cancelled:
            reason = CANCELLED
        elif order.id in refusals:
            reason = Reason("refused", f"The platform refused it: {refusals[order.id]}.")
        return Outcome(order.id, reason=reason)

    listed = tuple(outcomes.get(order.id) or left_out(order) for order in scenario.orders)
    asked = asked_by_carrier(one for own in held.values() for one in own.itineraries)
    at_cost = asked_by_carrier(one for own in costs.values() for one in own)
    mark_ups = {id: price - at_cost[id] for id, price in asked.items()}
    return Driven(replace(outputs.plan, orders=listed), outputs.record, asked, mark_ups)


def _at_cost(fleet: Fleet, held: Commitments) -> tuple[Itinerary, ...]:
    aboard, itineraries = manifests(held.bookings), []
    for one in held.itineraries:
        schedule = fleet.schedules[one.vehicle]
        drives = [schedule.drive(d.hop, aboard[one.vehicle, d.hop]) for d in one.drives]
        if isinstance(schedule, OwnSchedule):
            drives = schedule.with_fixed_costs(drives)
        itineraries.append(with_drives(one, drives))
    return tuple(itineraries)
