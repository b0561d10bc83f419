import asyncio

from hypothesis import given, settings

from groupage.market.budget import Budget
from groupage.report.explain.auction import award
from groupage.report.explain.narrator import Narrator
from groupage.runtime.local import Options, negotiate
from tests import builders as b


@settings(max_examples=15)
@given(b.scenarios())
def test_the_story_told_from_a_real_auction_agrees_with_its_plan(scenario):
    plan, record, *_ = asyncio.run(negotiate(scenario, Options("memory", Budget(rounds=0))))
    narrator = Narrator(scenario.settings, scenario.locations, plan, record)
    trips = {trip.id: trip for trip in plan.trips}
    for order in scenario.orders:
        outcome, steps = narrator.outcome(order), narrator.story(order).steps
        titles = {section.title for section in narrator.tell(order)}
        in_trouble = outcome.delivered is None or outcome.delivered > order.due
        assert ({"What was in the way", "What would help"} <= titles) == in_trouble

        released = narrator.released(order)
        standing = [step for at, step in enumerate(steps) if award(step) and at not in released]
        won = {(award(step).vehicle, stop) for step in standing for stop in step.stops[:-1]}
        ridden = [trips[trip] for part in outcome.parts for trip in part.trips]
        assert won == {(trip.vehicle, trip.origin) for trip in ridden}
