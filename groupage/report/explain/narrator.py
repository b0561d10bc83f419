"""One order's whole story."""

from collections.abc import Iterator, Sequence

from msgspec import Struct

from groupage.ontology.plan import Outcome, Plan
from groupage.ontology.record import Record, Story
from groupage.ontology.scenario import Location, Order, Settings
from groupage.ontology.units import NEVER
from groupage.report.api import Answer
from groupage.report.explain.auction import released_awards, tell_bids, tell_routes
from groupage.report.explain.exchange import HOW_IT_DECIDES, tell_start, tell_trades
from groupage.report.explain.journey import Journeys, tell_journey
from groupage.report.explain.obstacles import Diagnosis, delivery, diagnose_late, diagnose_unserved
from groupage.report.explain.renegotiation import tell_changes
from groupage.report.results import status
from groupage.report.wording import Wording, counted, listed, units


class Section(Struct, frozen=True):
    title: str
    paragraphs: tuple[str, ...]


class Explanation(Answer, frozen=True):
    id: str
    status: str
    """planned, unserved, or pending while it awaits its wave."""
    explanation: list[Section]


class Narrator:
    """Tells the story of any order of one plan."""

    def __init__(
        self, settings: Settings, locations: Sequence[Location], plan: Plan, record: Record
    ) -> None:
        self.words = Wording(settings, locations)
        self._journeys = Journeys(settings, plan, locations)
        self._outcomes = {outcome.id: outcome for outcome in plan.orders}
        self._record = record

    def outcome(self, order: Order) -> Outcome:
        """Neither served nor refused, if the plan does not know the order yet."""
        return self._outcomes.get(order.id) or Outcome(order.id)

    def story(self, order: Order) -> Story:
        return self._record.stories.get(order.id) or Story()

    def released(self, order: Order) -> list[int]:
        return released_awards(order, self.story(order), self._journeys.trips(self.outcome(order)))

    def diagnosis(self, order: Order) -> Diagnosis | None:
        """None unless the order is late or unserved."""
        outcome = self.outcome(order)
        if outcome.reason:
            return diagnose_unserved(outcome.reason, self.story(order), self.words)
        if outcome.delivered is None or outcome.delivered <= order.due:
            return None
        journeys = (self._journeys.stages(order, part) for part in outcome.parts)
        last = max(journeys, key=delivery)
        return diagnose_late(order, last, self._journeys, self.story(order), self.words)

    def explanation(self, order: Order) -> Explanation:
        outcome = self.outcome(order)
        state = status(outcome) if outcome.parts or outcome.reason else "pending"
        return Explanation(order.id, state, self.tell(order))

    def tell(self, order: Order) -> list[Section]:
        """The sections that have something to say, the verdict first."""
        story, released, words = self.story(order), self.released(order), self.words
        diagnosis = self.diagnosis(order) or Diagnosis((), ())
        sections = [
            Section(
                f"Order {order.id}",
                (self._request(order), *self._limits(order), self._verdict(order)),
            ),
            Section("What was in the way", diagnosis.obstacles),
            Section("What would help", diagnosis.remedies),
            *self._journey(order),
            Section("First plan", tuple(filter(None, [tell_start(order, story)]))),
            Section("Routes considered", tuple(tell_routes(order, story, released, words))),
            Section("Bids", tuple(tell_bids(order, story, released, words))),
            Section("Offers in the exchange", tuple(self._exchange(story))),
            Section("Renegotiation", self._renegotiation(order)),
        ]
        return [section for section in sections if section.paragraphs]

    def _request(self, order: Order) -> str:
        words = self.words
        product = f" of {order.product}" if order.product else ""
        shipper = f" for {order.shipper}" if order.shipper else ""
        wish = "earliest delivery" if order.objective == "early" else "lowest cost that is in time"
        return (
            f"{units(order.quantity)}{product}{shipper}, from {words.place(order.origin)} "
            f"to {words.place(order.destination)}, ready {words.when(order.ready)} "
            f"and due {words.when(order.due)}. It asks for the {wish}."
        )

    def _limits(self, order: Order) -> Iterator[str]:
        words = self.words
        times = {
            "begin loading by": order.pickup_by,
            "not begin unloading before": order.deliver_from,
            "begin unloading by": order.deliver_by,
        }
        limits = [f"{what} {words.when(at)}" for what, at in times.items() if 0 < at < NEVER]
        if order.vehicle:
            limits.append(f"ride on {words.vehicle(*order.vehicle)}")
        elif order.private:
            limits.append(f"stay with {order.carrier}")
        if order.max_hand_overs is not None:
            most = order.max_hand_overs
            limits.append(f"have at most {counted(most, 'hand-over')}" if most else "stay aboard")
        if limits:
            yield f"It must {listed(limits, len(limits))}."

    def _verdict(self, order: Order) -> str:
        outcome = self.outcome(order)
        if outcome.delivered is None:
            return "It is not served." if outcome.reason else "It has not been planned yet."
        spare = order.due - outcome.delivered
        gap = self.words.duration(abs(spare))
        how = f"{gap} late" if spare < 0 else f"with {gap} to spare" if spare else "just in time"
        return f"It is delivered {self.words.when(outcome.delivered)}, {how}."

    def _journey(self, order: Order) -> Iterator[Section]:
        parts = self.outcome(order).parts
        for count, part in enumerate(parts, 1):
            share = f" of part {count}, {units(part.quantity)}"
            told = tell_journey(self._journeys.stages(order, part), self.words)
            yield Section("Journey" + (share if len(parts) > 1 else ""), tuple(told))

    def _exchange(self, story: Story) -> Iterator[str]:
        if story.trades:
            yield HOW_IT_DECIDES
        for trade in tell_trades(story, self.words):
            yield trade.gist
            yield from (f"  {offer}" for offer in trade.offers)

    def _renegotiation(self, order: Order) -> tuple[str, ...]:
        story = self.story(order)
        if self._record.rounds and story.steps and not story.changes:
            return ("It left the order as the auction had placed it.",)
        return tuple(tell_changes(story, self.words))
