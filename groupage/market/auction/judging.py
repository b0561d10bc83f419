"""An order's choice among the bids for one task."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Final

from groupage.market.auction.progress import Merit, Progress, merit
from groupage.ontology import vetting
from groupage.ontology.positions import Bid, Position
from groupage.ontology.strategies import Choice, Option
from groupage.ontology.units import NEVER, Moment, Span

RANKED: Final = 3


@dataclass(slots=True)
class Prospect:
    """A position, and what it comes to if the later legs go as advertised."""

    merit: Merit
    delivery: Moment
    position: Position
    bid: int
    score: tuple[float, ...]
    """The merit, or what its own choice gives. Any excess over its `max_price` comes first."""

    def order(self) -> tuple[tuple[float, ...], Moment, int]:
        return self.score, self.position.end, self.bid


@dataclass(slots=True)
class Judgement:
    ranking: tuple[int, ...]
    potential: Prospect
    """The best."""
    hope: Merit
    """The best of all positions, potential or effective."""
    validates: bool
    tolerable: bool


def judge(
    progress: Progress, bids: Sequence[Bid], choice: Choice | None = None
) -> Judgement | None:
    """None if there is no position at all. Bids come in order of carrier and team."""
    order = progress.order
    deliveries: dict[tuple[Moment, Span | None, bool], Moment] = {}

    def prospect(number: int, position: Position) -> Prospect:
        bid = bids[number]
        stays = progress.stays_with(bid)
        key = (position.end, position.unloading, stays)
        if key not in deliveries:
            deliveries[key] = progress.delivery(position, stays)
        delivery, price = deliveries[key], progress.price_with(position.price, stays)
        worth = merit(order, delivery, price)
        score: tuple[float, ...] = worth
        if choice:
            at = position
            option = Option(bid.carrier, at.vehicle, at.start, at.end, at.price, delivery, price)
            # A position that misses the last onward departure is no option, whatever the choice.
            score = (1,) if delivery >= NEVER else (0, *vetting.score(choice, order, option))
        if order.max_price is not None:
            limit = order.max_price * progress.load.quantity / order.quantity
            score = (delivery >= NEVER, max(0, round(price - limit, 2)), *score)
        return Prospect(worth, delivery, position, number, score)

    potentials = [prospect(n, bid.potential) for n, bid in enumerate(bids) if bid.potential]
    effectives = [prospect(n, bid.effective) for n, bid in enumerate(bids) if bid.effective]
    if not potentials and not effectives:
        return None
    potentials.sort(key=Prospect.order)
    effectives.sort(key=Prospect.order)
    ranking = tuple(dict.fromkeys([one.bid for one in effectives + potentials]))[:RANKED]
    potential = (potentials or effectives)[0]
    # Routes are compared by the objective, also where the choice among bids is another.
    contenders = (
        potentials + effectives
        if choice or order.max_price is not None
        else [potential, *effectives[:1]]
    )
    hope = min([one.merit for one in contenders])
    if not effectives:
        return Judgement(ranking, potential, hope, validates=False, tolerable=False)
    effective = effectives[0]
    as_early = (
        order.objective == "early"
        and effective.position.end <= potential.position.end
        and effective.delivery <= potential.delivery
        and (order.max_price is None or effective.score[:2] <= potential.score[:2])
    )
    no_later = effective.delivery <= max(order.due, potential.delivery)
    # Only a rival's position can be gained by waiting; the own queue is already in order.
    own = next((one for one in potentials if one.bid == effective.bid), potential)
    return Judgement(
        ranking,
        potential,
        hope,
        validates=as_early or effective.score <= potential.score,
        tolerable=no_later or own.merit[0] <= potential.merit[0],
    )
