"""The guarantees, the limits on effort, and the commit."""

import asyncio
from copy import deepcopy
from itertools import count

import pytest
from hypothesis import given, settings
from msgspec.structs import replace

from groupage.behaviours.renegotiation.offers import OfferRounds
from groupage.market.budget import Budget
from groupage.market.clearing import clearing, selection
from groupage.market.clearing.taking_over import auctions_part, left_by_the_auction
from groupage.market.ledger import Ledger
from groupage.ontology.acl import NoAnswer
from groupage.ontology.messages.renegotiation import (
    AmendmentPriced,
    CallForOffers,
    CommitAmendment,
    PrepareAmendment,
)
from groupage.ontology.positions import Hop
from groupage.runtime.faults import Faults
from groupage.runtime.local import Options, Silent, negotiate
from groupage.runtime.pooling import Pooling
from tests.behaviours.renegotiation.table import Table
from tests.builders import at, carrier, leg, order, scenario, scenarios, vehicle


def two_legs(objective="cost"):
    """The auction sends each order by itself, for 400. Together they cost 200."""
    orders = [order(f"O{n}", "A", "C", ready=3 * n, objective=objective) for n in range(2)]
    truck = vehicle("H", movement="hire", per_trip=100)
    return scenario(
        orders,
        [carrier("first", [leg("A", "B")], [truck]), carrier("second", [leg("B", "C")], [truck])],
    )


def busy():
    places = "ABCD"
    orders = [
        order(f"O{n}", places[n % 4], places[(n + 1 + n % 3) % 4], ready=n % 7, quantity=1 + n % 5)
        for n in range(14)
    ]
    orders = [replace(one, objective="cost") if n % 4 else one for n, one in enumerate(orders)]
    legs = [leg(a, b, 50, 40 + 9 * i) for i, a in enumerate(places) for b in places if a != b]
    routes = ["A>B>A", "B>C>D>B"]
    own = [vehicle(f"V{n}", movement="hire", route=one, per_km=1) for n, one in enumerate(routes)]
    hired = [vehicle(f"H{n}", 6 + n, movement="hire", per_km=1.5 + n / 9) for n in range(2)]
    return scenario(orders, [carrier("own", legs, own), carrier("spot", legs, hired)])


def proposing(proposal):
    """A kind of round that proposes this once."""

    class Once:
        def __init__(self, link, market, ledger):
            self.proposals = [proposal]

        async def propose(self, turn):
            return self.proposals.pop() if self.proposals else None

    return [Once]


def delayed(table, id, *hours):
    """That order's journey with each booking later by so many hours."""
    ((load, journey),) = table.ledger.journeys[id].items()
    bookings = []
    for booking, delay in zip(journey, hours, strict=True):
        (hop,) = booking.hops
        depart, arrive = hop.depart + delay * 3600, hop.arrive + delay * 3600
        bookings.append(replace(booking, hops=(Hop(hop.origin, hop.destination, depart, arrive),)))
    return {id: {load: tuple(bookings)}}


@pytest.mark.parametrize("batch", [3, 2000])
@settings(max_examples=15)
@given(stated=scenarios())
def test_the_plan_stays_valid_and_gets_no_worse(batch, stated):
    table = Table(stated)
    before = table.standing()
    early = [one.id for one in stated.orders if one.objective == "early"]
    wishes = {id: time for id in early if (time := table.ledger.delivered(id))}
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(selection, "MOST_ORDERS", batch)
        patch.setattr(clearing, "FEW_LOADS", 1)
        table.renegotiate(kinds=[OfferRounds])
    assert table.standing() <= before
    if table.standing()[:2] == before[:2]:
        assert all((table.ledger.delivered(id) or 0) <= time for id, time in wishes.items())
    declined = [said for _, said in table.said if said == AmendmentPriced()]
    assert not declined, "the vehicles could not do what they had offered"


def test_a_seed_gives_one_plan_on_any_transport_and_with_any_pooling():
    def plan(transport, **options):
        return asyncio.run(negotiate(busy(), Options(transport, Budget(seed=5), **options))).plan

    first = plan("memory")
    assert sum(trip.cost for trip in first.trips) < first.auction_alone.cost
    assert plan("xmpp") == first
    faults = Faults(1, delay=0.001, duplicate=0.2)
    assert plan("memory", pooling=Pooling(1, 1), faults=faults) == first


def test_progress_reports_the_true_saving_and_the_record_each_change():
    table, heard = Table(two_legs()), []
    before = deepcopy(table.ledger.journeys)
    table.renegotiate(progress=lambda *news: heard.append(news))
    assert set(heard) == {(number + 1, 200) for number in range(table.ledger.record.rounds)}
    (change,) = table.ledger.story("O0").changes
    assert (change.round, change.saving) == (1, 200)
    assert change.before == before["O0"][change.load]
    assert change.after == table.ledger.journeys["O0"][change.load]
    assert table.ledger.story("O1").changes == []


@pytest.mark.parametrize("rounds", [0, 1])
def test_it_runs_no_more_rounds_than_it_is_given(rounds):
    assert Table(busy()).renegotiate(Budget(rounds)).ledger.record.rounds == rounds


def test_a_round_that_is_interrupted_commits_the_best_that_it_has_found():
    table, looks = Table(busy()), count()
    before = table.cost()
    table.renegotiate(Budget(deadline=10_000, clock=lambda: 0 if next(looks) < 60 else 10_000))
    assert table.ledger.record.rounds == 1
    assert table.cost() < before


def test_kinds_of_round_share_limited_time_equally_however_long_their_rounds():
    spent = {1: 0, 10: 0}

    def taking(seconds):
        class Steady:
            async def propose(self, turn):
                spent[seconds] += seconds
                return {}

        return lambda link, market, ledger: Steady()

    budget = Budget(deadline=100, clock=lambda: sum(spent.values()))
    Table(two_legs()).renegotiate(budget, kinds=[taking(1), taking(10)])
    assert spent == {1: 50, 10: 50}


def test_it_stops_when_gains_dry_up_however_long_the_time_limit():
    table = Table(two_legs()).renegotiate(Budget(deadline=10**6, clock=lambda: 0))
    assert (table.cost(), table.ledger.record.rounds) == (200, 1)


@pytest.mark.parametrize(("frozen", "cost"), [("O0", 400), ("O1", 200)])
def test_a_frozen_order_stays_as_it_is_but_may_be_joined(frozen, cost):
    table = Table(two_legs())
    table.ledger.frozen.add(frozen)
    journeys = deepcopy(table.ledger.journeys[frozen])
    assert table.renegotiate().cost() == cost
    assert table.ledger.journeys[frozen] == journeys


def test_a_sound_proposal_of_any_kind_is_committed():
    table = Table(two_legs())
    assert table.renegotiate(kinds=proposing(delayed(table, "O0", 3, 3))).cost() == 200


@pytest.mark.parametrize(
    ("objective", "id", "hours"),
    [
        pytest.param("early", "O0", (3, 3), id="delays an early order for a saving"),
        pytest.param("cost", "O0", (3, 0), id="misses its connection"),
        pytest.param("cost", "O1", (-3, -3), id="leaves before it is ready"),
        pytest.param("cost", "O0", (1, 1), id="gains nothing"),
        pytest.param("cost", "O0", (3, 60), id="is cheaper but late"),
    ],
)
def test_a_proposal_that_breaks_a_guarantee_changes_nothing(objective, id, hours):
    table = Table(two_legs(objective))
    before = table.plan()
    assert table.renegotiate(kinds=proposing(delayed(table, id, *hours))).plan() == before


def test_no_vehicle_commits_if_one_cannot():
    table = Table(two_legs())
    before = table.plan()
    table.fleets["second"].schedules["H"].closes = at(5.5)
    assert table.renegotiate(kinds=proposing(delayed(table, "O0", 3, 4))).plan() == before
    votes = {to: said.price for to, said in table.said if isinstance(said, AmendmentPriced)}
    assert votes == {"first": -100, "second": None}


def test_no_vehicle_commits_if_one_is_silent():
    table = Table(two_legs())
    before = table.plan()
    table.silent.add("second")
    assert table.renegotiate(kinds=proposing(delayed(table, "O0", 3, 3))).plan() == before


def test_a_vehicle_that_falls_silent_after_agreeing_is_reported_and_the_ledger_stands():
    table = Table(two_legs())
    prepare = table.handlers["second"][PrepareAmendment]

    def prepare_and_leave(*question):
        table.silent.add("second")
        return prepare(*question)

    table.handlers["second"][PrepareAmendment] = prepare_and_leave
    with pytest.raises(NoAnswer, match="second agreed to round 1"):
        table.renegotiate()
    table.handlers["second"][CommitAmendment]("environment", CommitAmendment(1))
    assert table.cost() == 200


def test_a_silent_carrier_keeps_what_it_carries_and_the_others_go_on():
    table = Table(busy())
    table.silent.add("own")
    before, trips = table.cost(), table.fleets["own"].itineraries()
    assert trips
    assert table.renegotiate().cost() < before
    assert table.fleets["own"].itineraries() == trips


def test_a_carrier_hears_only_of_the_loads_and_bookings_that_are_its_own():
    table = Table(busy())
    carried = {
        (booking.carrier, load)
        for journeys in table.ledger.journeys.values()
        for load, journey in journeys.items()
        for booking in journey
    }
    table.renegotiate(Budget(rounds=1))
    calls = {to: said for to, said in table.said if isinstance(said, CallForOffers)}
    assert {(to, load) for to, call in calls.items() for load in call.loads} == carried
    amendments = {to: said for to, said in table.said if isinstance(said, PrepareAmendment)}
    assert len(amendments) == 2
    for to, amendment in amendments.items():
        assert {booking.carrier for booking in amendment.release + amendment.book} == {to}


def test_the_clearing_places_the_orders_that_the_auction_had_no_time_for():
    class SlowAuction(Silent):
        now = 0

        def cycle(self, number, loads_in_play):
            self.now = 600

    auction = SlowAuction()
    budget = Budget(deadline=1000, clock=lambda: auction.now)
    made = asyncio.run(negotiate(two_legs(), Options("memory", budget, progress=auction)))
    assert (made.plan.auction_alone.cost, made.record.taken_over) == (0, 2)
    assert sum(trip.cost for trip in made.plan.trips) == 200


def test_the_clearing_places_the_orders_even_if_the_time_is_up_before_the_auction():
    budget = Budget(deadline=0, clock=lambda: 1)
    made = asyncio.run(negotiate(two_legs(), Options("memory", budget)))
    assert [one.id for one in made.plan.orders if one.parts] == ["O0", "O1"]


def test_an_auction_with_no_time_to_open_every_order_gets_the_most_important():
    stated = two_legs()
    ledger = Ledger({one.id: replace(one, priority=n) for n, one in enumerate(stated.orders)})
    budget = Budget(deadline=0.002, clock=lambda: 0)
    orders, shorter = auctions_part(Table(stated).market, ledger, ["O0", "O1"], budget)
    assert (orders, shorter.deadline) == (["O1"], 0.001)
    assert left_by_the_auction(ledger) == {"O0"}
