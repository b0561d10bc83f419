"""A market of many carriers is divided into territories, and regions trade side by side."""

import pytest

from benchmarks.shapes import pallets
from groupage.market.budget import Budget
from groupage.market.exchange import geography, pacing
from groupage.ontology.messages.exchange import CallForTours, OpenExchange, TourOffers
from groupage.runtime.faults import Faults
from tests.negotiating import Auctioned

NETWORK = pallets(orders=40, members=12, customers=3)


def negotiated(**options):
    said = []
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(pacing, "SECONDS_AN_ORDER", 0.03)
        patch.setattr(geography, "FEW_LOADS", 0)
        result = Auctioned(
            NETWORK, budget=Budget(rounds=3), observer=lambda *one: said.append(one), **options
        )
    return result, said


@pytest.fixture(scope="module")
def run():
    return negotiated()


def test_it_serves_every_order_on_time_for_less_than_the_auction(run):
    result, _ = run
    assert (result.unserved, result.kpis.late_orders) == ({}, 0)
    assert result.kpis.cost < result.plan.auction_alone.cost


def test_no_member_is_told_of_every_place(run):
    told = [set(content.places) for _, content in run[1] if isinstance(content, OpenExchange)]
    assert max(map(len, told)) < len(set().union(*told))


def test_two_regions_search_at_once(run):
    """Each call has an effort of its own, which is the same for all its carriers."""
    searching, at_once = {}, set()
    for envelope, content in run[1]:
        if isinstance(content, CallForTours) and content.effort.seconds:
            searching[envelope.receiver] = content.effort
            at_once.add(len(set(searching.values())))
        elif isinstance(content, TourOffers):
            searching.pop(envelope.sender, None)
    assert at_once == {1, 2}


def test_which_region_answers_first_does_not_change_the_plan(run):
    shuffled, _ = negotiated(faults=Faults(seed=1))
    assert shuffled.plan.trips == run[0].plan.trips
