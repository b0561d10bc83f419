"""The last step of a negotiation: orders that would pay more than they will are given up."""

import logging
from collections.abc import Callable, Sequence
from typing import TypeAlias

from groupage.behaviours.auction import collect_itineraries
from groupage.behaviours.link import Link
from groupage.behaviours.renegotiation.commit import release
from groupage.market.directory import Market
from groupage.market.ledger import Ledger
from groupage.market.price_limits import limited, too_dear
from groupage.market.rating import Rater
from groupage.ontology.plan import Itinerary

log = logging.getLogger(__name__)

Rating: TypeAlias = Callable[[Sequence[Itinerary]], Rater | None]
"""The rate cards, if there are any. A deployed platform learns distances from the trips."""


async def keep_price_limits(
    link: Link, market: Market, ledger: Ledger, rating: Rating, amending: Market | None = None
) -> bool:
    """Whether any order was given up. `amending` has the carriers that renegotiate, if not all."""
    kept, changed = set[str](), False
    while set(limited(ledger)) - kept:
        itineraries = await collect_itineraries(link, market)
        reasons = too_dear(
            ledger, itineraries, market.locations.values(), rating(itineraries), kept
        )
        for id, reason in reasons.items():
            if await release(link, amending or market, ledger, id):
                del ledger.journeys[id]
                ledger.reasons[id], changed = reason, True
                ledger.record.bound = None
            else:
                log.warning("No vehicle can give up order %s. %s", id, reason.message)
                kept.add(id)
        if not reasons:
            break
    return changed
