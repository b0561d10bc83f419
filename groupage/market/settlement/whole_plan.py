"""The settlement of a whole plan, where each carrier's cost and own plan are known."""

from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence
from math import fsum
from typing import NamedTuple

from msgspec.structs import replace

from groupage.market.allocation import allocate
from groupage.market.kpis import totals
from groupage.market.manifests import manifests
from groupage.market.settlement.balance import Stake, settle
from groupage.market.settlement.bills import Bill, bills, transfer_cost
from groupage.market.settlement.worths import Group, Worths
from groupage.ontology.money import Cents, apportion, cents
from groupage.ontology.plan import Plan
from groupage.ontology.scenario import Order, Scenario
from groupage.ontology.settlement import Settlement, Sharing


class Work(NamedTuple):
    """Who carries whose orders."""

    for_whom: Mapping[str, Mapping[str | None, float]]
    """By carrier: the cost of its loaded trips, by the carrier of the orders aboard, or None."""
    together: Mapping[str, frozenset[str | None]]
    """By order: the carriers that drive its trips, and those whose orders ride them."""


def settle_plan(
    scenario: Scenario,
    plan: Plan,
    mark_ups: Mapping[str, Cents],
    own_plans: Mapping[str, Plan],
    tried: Mapping[Group, Cents] | None,
    sharing: Sharing,
    premiums: Mapping[str, Cents] = {},
    report: Callable[[str, Cents], Cents] = lambda carrier, alone: alone,
) -> Settlement:
    """By carrier, `mark_ups` are what it asks above cost, `premiums` what it is paid above that,
    and `own_plans` what it planned alone. `report` gives what it says that its own plan costs.
    """
    scenario = _with_fleets(scenario)
    orders = {order.id: order for order in scenario.orders}
    costs = {
        carrier.id: cents(fsum(trip.cost for trip in plan.trips if trip.carrier == carrier.id))
        for carrier in scenario.carriers
    }
    prices = {id: cost + mark_ups.get(id, 0) for id, cost in costs.items()}
    paid = {id: price + premiums.get(id, 0) for id, price in prices.items()}
    shares = bills(plan, scenario.orders, scenario.locations, paid)
    work = _work(plan, orders) if own_plans else Work({}, {})
    traders = _traders(work, {order.carrier for order in scenario.orders})

    # A carrier that has kept to itself has gone on improving its own plan, which is now this one.
    own_plans = {
        id: own if id in traders else _own_part(plan, id, orders) for id, own in own_plans.items()
    }
    served, stakes = {bill.order for bill in shares}, []
    for id, cost in costs.items():
        alone = _cost_alone(scenario, own_plans[id], served) if id in own_plans else 0
        whose = work.for_whom.get(id, {})
        parts = apportion(max(0, prices[id] - cost), whose)
        pooled = sum(part for owner, part in parts.items() if owner not in (id, None))
        premium = premiums.get(id, 0)
        for_others = {owner: cost for owner, cost in whose.items() if owner != id}
        pooled += sum(part for owner, part in apportion(premium, for_others).items() if owner)
        in_pool = pooled if id in own_plans else 0
        own = parts.get(id, 0) if id in own_plans else 0
        # The platform sees the whole of a plan that has stayed with its carrier.
        said = report(id, alone) if id in own_plans and id in traders else alone
        stakes.append(
            Stake(id, prices[id], cost, said, id in traders, own, in_pool, premium, said - alone)
        )
    if tried:
        lies = {stake.carrier: stake.overstated for stake in stakes}
        tried = {
            group: max(0, worth + sum(lies.get(id, 0) for id in group))
            for group, worth in tried.items()
        }
    compared = _compared(shares, plan, own_plans, orders)
    worths = Worths(tried, _credited(stakes, compared, work))
    return settle(stakes, compared, transfer_cost(plan, scenario.locations), sharing, worths)


def _with_fleets(scenario: Scenario) -> Scenario:
    """A carrier that has no vehicles pays for its customers' orders as a shipper does."""
    bare = {carrier.id for carrier in scenario.carriers if not carrier.vehicles}
    orders = (
        replace(order, shipper=order.carrier, carrier=None) if order.carrier in bare else order
        for order in scenario.orders
    )
    carriers = (carrier for carrier in scenario.carriers if carrier.vehicles)
    return replace(scenario, orders=tuple(orders), carriers=tuple(carriers))


def _work(plan: Plan, orders: Mapping[str, Order]) -> Work:
    for_whom = defaultdict[str, dict[str | None, float]](lambda: defaultdict(float))
    together = defaultdict[str, frozenset[str | None]](frozenset)
    aboard = manifests(plan)
    for trip in plan.trips:
        manifest = aboard[trip.id]
        parties = {trip.carrier, *(orders[id].carrier for id in manifest)}
        load = sum(manifest.values())
        for id, quantity in manifest.items():
            for_whom[trip.carrier][orders[id].carrier] += trip.cost * quantity / load
            together[id] |= parties
    return Work(for_whom, together)


def _traders(work: Work, owners: set[str | None]) -> set[str]:
    """Those that gave or took work. To haul for shippers alone, with no orders, is no trade."""
    found: set[str] = set()
    for carrier, whose in work.for_whom.items():
        for owner in whose.keys() - {carrier}:
            if owner:
                found |= {carrier, owner}
            elif carrier in owners:
                found.add(carrier)
    return found


def _own_part(plan: Plan, carrier: str, orders: Mapping[str, Order]) -> Plan:
    return Plan(
        tuple(trip for trip in plan.trips if trip.carrier == carrier),
        tuple(outcome for outcome in plan.orders if orders[outcome.id].carrier == carrier),
    )


def _cost_alone(scenario: Scenario, own: Plan, served: set[str]) -> Cents:
    """Less the shares of any orders that have since had to give way to others."""
    cost = cents(totals(own, scenario.locations).cost)
    if dropped := [one.id for one in own.orders if one.parts and one.id not in served]:
        shares = allocate(own, scenario.locations)
        cost -= sum(cents(shares[id].cost) for id in dropped)
    return max(0, cost)


def _compared(
    shares: Sequence[Bill], plan: Plan, own_plans: Mapping[str, Plan], orders: Mapping[str, Order]
) -> list[Bill]:
    """The bills, each with how its order fared in its carrier's own plan."""
    alone = {one.id: one.delivered for own in own_plans.values() for one in own.orders}
    now = {one.id: one.delivered or 0 for one in plan.orders}
    compared = []
    for bill in shares:
        order, then = orders[bill.order], alone.get(bill.order)
        if then is not None:
            later = then > now[order.id] and (order.objective == "early" or then > order.due)
            bill = bill._replace(alone="later" if later else "served")
        compared.append(bill)
    return compared


def _credited(stakes: Sequence[Stake], shares: Sequence[Bill], work: Work) -> dict[Group, Cents]:
    """An estimate of who makes which part of the saving.

    Carriers that are linked by trades form a pool, whose saving is known. It is spread over the
    orders that share a vehicle, by their bills, and credited to the carriers that each involves.
    """
    if not any(stake.traded for stake in stakes) and not any(
        b and b != a for a, whose in work.for_whom.items() for b in whose
    ):
        return {}
    # It takes long to import, which a plan with no trade between carriers is spared.
    import networkx as nx

    links: nx.Graph[str] = nx.Graph()
    links.add_nodes_from(stake.carrier for stake in stakes if stake.traded)
    links.add_edges_from(
        (a, b) for a, whose in work.for_whom.items() for b in whose if b and b != a
    )
    savings = Counter({stake.carrier: stake.alone + stake.own_mark_up for stake in stakes})
    weights = Counter[Group]()
    for bill in shares:
        if bill.carrier and bill.alone != "unserved":
            savings[bill.carrier] -= bill.amount
            if len(parties := work.together[bill.order]) > 1:
                weights[frozenset(filter(None, parties))] += bill.amount
    credited: dict[Group, Cents] = {}
    for pool in nx.connected_components(links):
        own = {group: weight for group, weight in weights.items() if group <= pool}
        credited |= apportion(max(0, sum(savings[id] for id in pool)), own or {frozenset(pool): 1})
    return credited
