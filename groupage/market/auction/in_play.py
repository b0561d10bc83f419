"""One order in the auction: its parts, their routes, and its answer to each turn of events.

Its methods are generators. They yield what they need to ask the path finder, so that the
questions of many orders can travel in one message.
"""

from collections.abc import Callable, Generator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, TypeAlias, TypeVar

from groupage.market.auction.candidates import Avoid, RouteChoice, RouteChoices
from groupage.market.auction.judging import Judgement, judge
from groupage.market.auction.progress import Progress, merit
from groupage.market.auction.sizings import FAILED, Sizing, Sizings, into_spare_room
from groupage.market.routes import reasons
from groupage.ontology.adverts import Route
from groupage.ontology.cargo import Load, load_id
from groupage.ontology.messages.auction import Confirmation, Verdict
from groupage.ontology.messages.routes import RouteAnswer, RouteQuery
from groupage.ontology.plan import Reason
from groupage.ontology.positions import Bid, Miss, Portion, Task
from groupage.ontology.record import RouteConsidered
from groupage.ontology.scenario import Order
from groupage.ontology.strategies import Choice
from groupage.ontology.units import NEVER
from groupage.schedule.forecast import Forecast
from groupage.schedule.splitting import MOST_PARTS, fewest_parts, part_of

T = TypeVar("T")
Asking: TypeAlias = Generator[RouteQuery, RouteAnswer, T]
Parts: TypeAlias = Literal["none", "fewest", "all"]


@dataclass
class Outbox:
    """What the orders of one agent have decided since they last told the environment."""

    verdicts: list[Verdict] = field(default_factory=list)
    withdrawn: list[str] = field(default_factory=list)
    wishes: dict[str, tuple[Task, ...]] = field(default_factory=dict)
    unserved: dict[str, Reason] = field(default_factory=dict)
    routes: list[RouteConsidered] = field(default_factory=list)


@dataclass(slots=True)
class PartInPlay:
    candidates: RouteChoices
    candidate: RouteChoice
    progress: Progress


class OrderInPlay:
    def __init__(
        self,
        order: Order,
        timezone: str,
        outbox: Outbox,
        forecast: Callable[[Order, Load, Route], Forecast],
        choice: Choice | None = None,
    ) -> None:
        self._order, self._timezone, self._choice = order, timezone, choice
        self._outbox, self._forecast = outbox, forecast
        self._whole = Load(
            order.id, order.quantity, order.weight_kg, order.volume_m3, order.product
        )
        self._parts: dict[str, PartInPlay] = {}
        self._numbered = 0
        self._answers: dict[tuple[float, Avoid, Parts, bool], RouteAnswer] = {}
        self._sizings = Sizings(order) if order.split == "yes" else None
        self._splits: Parts = "none" if order.split == "no" else "fewest"
        self._miss: Miss | None = None
        """The limit that stopped it on its best route, or on the first other to name one."""

    @property
    def settled(self) -> bool:
        return all(part.progress.delivered for part in self._parts.values())

    def open(self) -> Asking[None]:
        order = self._order
        if order.origin == order.destination:
            self._outbox.unserved[order.id] = reasons.same_place(order.origin)
        elif reason := (yield from self._send_off([order.quantity])):
            yield from self._give_up(reason)

    def judge(self, bids: Mapping[str, Sequence[Bid]]) -> Asking[None]:
        for load in sorted(bids):
            # An earlier part may have taken the whole order elsewhere.
            if part := self._parts.get(load):
                yield from self._judge(part, bids[load])

    def confirm(self, confirmations: Sequence[Confirmation]) -> Asking[None]:
        for confirmation in confirmations:
            progress = self._parts[confirmation.load].progress
            progress.confirm(confirmation)
            if not progress.delivered:
                self._wish(progress)
        if self._sizings and self.settled:
            done = [part.progress for part in self._parts.values()]
            delivery = max(one.unloading.start for one in done)
            outcome = merit(self._order, delivery, sum(one.paid for one in done))
            if (sizing := self._sizings.next(outcome)) and (
                reason := (yield from self._resize(sizing))
            ):
                yield from self._give_up(reason)

    def _judge(self, part: PartInPlay, bids: Sequence[Bid]) -> Asking[None]:
        progress = part.progress
        judgement = judge(progress, bids, self._choice)
        portions = [portion for bid in bids for portion in bid.portions]
        if self._sizings and self._divisible(progress):
            best = judgement.potential.position if judgement else None
            end, price = (best.end, best.price) if best else (NEVER, 0)
            self._sizings.note_portions(portions, Portion(progress.load.quantity, end, price))
        if judgement is None or judgement.hope[0] >= NEVER:
            self._answer(progress, judgement, "rerouted" if judgement else "no-bid")
            self._miss = self._miss or next((bid.miss for bid in bids if bid.miss), None)
            yield from self._find_another_way(part, judgement, portions)
        elif better := (yield from self._better_route(part, judgement)):
            self._answer(progress, judgement, "rerouted")
            self._follow(progress.load, part.candidates, better)
        elif judgement.validates:
            self._answer(progress, judgement, "validated")
        else:
            self._answer(progress, judgement, "waited")
            position = judgement.potential.position
            moved = position.end != progress.wished_end
            progress.wished_start, progress.wished_end = position.start, position.end
            if moved:
                self._wish(progress)

    def _better_route(self, part: PartInPlay, judgement: Judgement) -> Asking[RouteChoice | None]:
        """When the bids fall short of what was advertised."""
        order, progress, hope = self._order, part.progress, judgement.hope
        route, stops = progress.route, progress.section.stops
        if hope <= merit(order, route.delivery, route.price):
            return None
        # To arrive earlier still is not worth a booking that others have planned around.
        if progress.step and order.objective == "early" and hope[0] <= order.due:
            return None
        if part.candidates.exploring:
            yield from self._learn_routes(
                progress.load, part.candidates, (*part.candidate.avoid, stops), other_vehicles=True
            )
        return part.candidates.change(part.candidate, stops, hope)

    def _find_another_way(
        self, part: PartInPlay, judgement: Judgement | None, portions: Sequence[Portion]
    ) -> Asking[None]:
        progress, candidates = part.progress, part.candidates
        stops, slow = progress.section.stops, progress.slow
        if judgement:
            # Its position is too late for a later section's last departure, or for deliver_by.
            forecast, best = progress.forecast, judgement.potential.position
            ends = forecast.ends(progress.step, best.end, best.unloading, stays=False)
            missed = ends.index(NEVER) if NEVER in ends else len(ends) - 1
            stops, slow = progress.route.sections[progress.step + missed].stops, [*slow, stops]
            late = forecast.dwell.missed_delivery(self._order.destination, ends[-1])
            self._miss = self._miss or late
        candidates.fail(stops)
        avoid = (*part.candidate.avoid, stops)
        for attempt in (avoid, *((*part.candidate.avoid, suspect) for suspect in slow)):
            yield from self._learn_routes(progress.load, candidates, attempt)
        if other := candidates.take_best():
            self._follow(progress.load, candidates, other)
            return
        reason: Reason | None = reasons.no_bid(self._order, self._miss, self._timezone)
        answer = yield from self._ask(progress.load, avoid, self._splits)
        loads, parts = [progress.load], []
        if answer.sizes:
            parts = fewest_parts(progress.load.quantity, answer.sizes[0].quantity)
        elif self._oversize(progress) and not judgement:
            others = (one.progress for one in self._parts.values() if one is not part)
            unbooked = [other.load for other in others if not other.step]
            loads, parts = into_spare_room(self._order, progress.load, unbooked, portions)
        if parts and len(self._parts) + len(parts) <= MOST_PARTS:
            for load in loads:
                self._withdraw(load.id)
            reason = yield from self._send_off(parts)
        if reason:
            yield from self._give_up(reason)

    def _send_off(self, quantities: Sequence[float]) -> Asking[Reason | None]:
        """Start a part of each quantity on its best route, in smaller parts if it has none."""
        for quantity in quantities:
            load = part_of(self._whole, quantity, load_id(self._order.id, self._numbered + 1))
            all_sizes = self._sizings and quantity == self._order.quantity
            answer = yield from self._ask(load, (), "all" if all_sizes else self._splits)
            if self._sizings and all_sizes:
                self._sizings.note_sizes(answer.sizes[0 if answer.routes else 1 :])
            candidates = RouteChoices(self._order)
            self._consider(load, candidates.add(answer.routes, ()))
            if best := candidates.take_best():
                self._numbered += 1
                self._follow(load, candidates, best)
            elif not answer.sizes:
                return answer.reason
            elif reason := (
                yield from self._send_off(fewest_parts(quantity, answer.sizes[0].quantity))
            ):
                return reason
        return None

    def _resize(self, sizing: Sizing) -> Asking[Reason | None]:
        for load in list(self._parts):
            self._withdraw(load)
        return (yield from self._send_off(sizing))

    def _give_up(self, reason: Reason) -> Asking[None]:
        """An order is served whole or not at all."""
        while self._sizings and (sizing := self._sizings.next(FAILED)):
            if not (yield from self._resize(sizing)):
                return
        yield from self._resize(())
        self._outbox.unserved[self._order.id] = reason

    def _learn_routes(
        self, load: Load, candidates: RouteChoices, avoid: Avoid, other_vehicles: bool = False
    ) -> Asking[None]:
        if (avoid, other_vehicles) not in candidates.asked:
            candidates.asked.add((avoid, other_vehicles))
            answer = yield from self._ask(load, avoid, "none", other_vehicles)
            self._consider(load, candidates.add(answer.routes, avoid))

    def _ask(
        self, load: Load, avoid: Avoid, parts: Parts, other_vehicles: bool = False
    ) -> Asking[RouteAnswer]:
        order, key = self._order, (load.quantity, avoid, parts, other_vehicles)
        if key not in self._answers:
            self._answers[key] = yield RouteQuery(
                load,
                order.origin,
                order.destination,
                order.ready,
                order.due,
                order.objective,
                avoid,
                parts,
                float(order.quantity).is_integer(),
                other_vehicles,
                order.terms(load.quantity),
                order.max_hand_overs,
            )
        return self._answers[key]

    def _consider(self, load: Load, routes: Sequence[Route]) -> None:
        self._outbox.routes += [
            RouteConsidered(load.id, route.stops, route.delivery, round(route.price, 4))
            for route in routes
        ]

    def _follow(self, load: Load, candidates: RouteChoices, candidate: RouteChoice) -> None:
        if load.id in self._parts:
            self._withdraw(load.id)
        order, route = self._order, candidate.route
        progress = Progress(order, load, route, self._forecast(order, load, route))
        self._parts[load.id] = PartInPlay(candidates, candidate, progress)
        self._wish(progress)

    def _oversize(self, progress: Progress) -> bool:
        """The load is a part because it has to be, not to try a sizing."""
        trying = self._sizings is not None and len(self._sizings.current) > 1
        return progress.load.quantity < self._order.quantity and not trying

    def _divisible(self, progress: Progress) -> bool:
        whole = progress.load.quantity == self._order.quantity
        return self._sizings is not None if whole else self._oversize(progress)

    def _wish(self, progress: Progress) -> None:
        self._outbox.wishes[progress.load.id] = progress.tasks(self._divisible(progress))

    def _withdraw(self, load: str) -> None:
        del self._parts[load]
        self._outbox.wishes.pop(load, None)
        self._outbox.withdrawn.append(load)

    def _answer(
        self,
        progress: Progress,
        judgement: Judgement | None,
        result: Literal["validated", "waited", "rerouted", "no-bid"],
    ) -> None:
        self._outbox.verdicts.append(
            Verdict(
                progress.load.id,
                judgement.ranking if judgement else (),
                result,
                progress.wished_start,
                progress.wished_end,
                bool(judgement and judgement.tolerable),
            )
        )
