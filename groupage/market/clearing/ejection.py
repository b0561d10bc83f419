"""Who gets scarce room, compiled: simulated annealing over bids, with ejection chains.

Each bidder is a shipment and has one of its bids, which is an itinerary. A bid claims some of the
limits of timetabled trips. Filling a barge to the last unit takes several exchanges at once, so a
limit may be exceeded for a fine, which rises for as long as the excess lasts. The adaptive fines
are after Yagiura, Ibaraki and Glover (2004).
"""

from math import log
from typing import Final, NamedTuple

import numpy as np
from numpy.typing import NDArray

from groupage.chance import below, random
from groupage.compiling import entry, inlined, inner
from groupage.schedule.activities import record
from groupage.schedule.forward_pass import FIRST, Row, Rows
from groupage.schedule.temporal_network import NONE

BIDDER: Final = record(("first_bid", "end_bid", "chosen", "best"))
BID: Final = record(whole=("bidder", "first_claim", "end_claim"), real=("price",))
CLAIM: Final = record(whole=("limit",), real=("amount",))
LIMIT: Final = record(
    whole=("first_claimant", "end_claimant"),
    # A negative excess is spare room. The fine for a unit of excess is the rent and the surcharge.
    real=("excess", "rent", "surcharge", "least_surcharge"),
)
TALLY: Final = record(whole=("random", "work", "exceeded"), real=("price", "best_price"))

LONGEST_CHAIN: Final = 6
SAMPLE: Final = 16
STEP_WORK: Final = 4
REVIEW_EVERY: Final = 12_000
RISE: Final = 1.15
FALL: Final = 0.993
"""After so much work, each surcharge changes by one of these factors."""


class Contest(NamedTuple):
    bidders: Rows
    bids: Rows
    claims: Rows
    limits: Rows
    claimants: NDArray[np.int64]
    """The bids that claim each limit."""
    chain: NDArray[np.int64]
    """The bids that this move has given up, in turn."""
    tally: Rows


@entry
def contend(contest: Contest, until: int, temperature: float) -> None:
    """Make moves until that much work is done in all. Keep the best choice within all limits."""
    tally = contest.tally[0]
    while tally.work < until:
        reviews = tally.work // REVIEW_EVERY
        _move(contest, below(tally, len(contest.bids)), temperature)
        if not tally.exceeded and tally.price < tally.best_price - 1e-6:
            tally.best_price = tally.price
            for bidder in contest.bidders:
                bidder.best = bidder.chosen
        if tally.work // REVIEW_EVERY > reviews:
            for limit in contest.limits:
                surcharge = limit.surcharge * (RISE if limit.excess > 0 else FALL)
                limit.surcharge = min(max(surcharge, limit.least_surcharge), 1e12)


@inlined
def _move(contest: Contest, bid: int, temperature: float) -> None:
    """Grant a bid, and mend the harm that it does with further ones, or else take all back."""
    tally, length = contest.tally[0], FIRST
    tally.work += STEP_WORK
    if contest.bidders[contest.bids[bid].bidder].chosen == bid:
        return
    harm = temperature * log(1 - random(tally))
    while bid != NONE:
        contest.chain[length] = contest.bidders[contest.bids[bid].bidder].chosen
        harm, length = harm + _grant(contest, bid), length + 1
        if harm <= 0:
            return
        bid = _remedy(contest, length) if length < len(contest.chain) else NONE
    for index in range(length - 1, -1, -1):
        _grant(contest, contest.chain[index])


@inlined
def _remedy(contest: Contest, length: int) -> int:
    """The best of a sample of bids that would relieve, or fill, the limit that does most harm."""
    tally, number = contest.tally[0], _worst_limit(contest, length)
    if number == NONE:
        return int(NONE)
    limit, last = contest.limits[number], contest.bids[contest.chain[length - 1]].bidder
    count, best, least = limit.end_claimant - limit.first_claimant, NONE, np.inf
    tally.work += 2 * STEP_WORK
    for _ in range(min(SAMPLE, count)):
        claimant = contest.claimants[limit.first_claimant + below(tally, count)]
        bidder = contest.bidders[contest.bids[claimant].bidder]
        leaves = bidder.chosen == claimant
        if contest.bids[claimant].bidder != last and leaves == (limit.excess > 0):
            gain = _harm(contest, contest.bids[bidder.chosen], -1.0)
            first, end = (bidder.first_bid, bidder.end_bid) if leaves else (claimant, claimant + 1)
            for bid in range(first, end):
                harm = gain + _harm(contest, contest.bids[bid], 1.0)
                if harm < least and bid != bidder.chosen:
                    best, least = bid, harm
            tally.work += STEP_WORK * (end - first)
    return int(best)


@inlined
def _worst_limit(contest: Contest, length: int) -> int:
    """Of those that the chain has touched. Spare room does harm too, as it could earn its rent."""
    worst, most = NONE, 0.0
    for index in range(length):
        former = contest.bids[contest.chain[index]]
        for number in (contest.chain[index], contest.bidders[former.bidder].chosen):
            for claim in range(contest.bids[number].first_claim, contest.bids[number].end_claim):
                limit = contest.limits[contest.claims[claim].limit]
                harm = max(limit.excess * limit.surcharge, -limit.excess * limit.rent)
                if harm > most:
                    worst, most = contest.claims[claim].limit, harm
    return int(worst)


@inner
def _grant(contest: Contest, number: int) -> float:
    """Give a bidder that bid in place of its present one. It returns the harm, fines included."""
    tally, bidder = contest.tally[0], contest.bidders[contest.bids[number].bidder]
    harm = 0.0
    for bid, sign in ((contest.bids[bidder.chosen], -1.0), (contest.bids[number], 1.0)):
        harm += _harm(contest, bid, sign)
        tally.price += sign * bid.price
        for index in range(bid.first_claim, bid.end_claim):
            limit = contest.limits[contest.claims[index].limit]
            tally.exceeded -= limit.excess > 0
            limit.excess += sign * contest.claims[index].amount
            tally.exceeded += limit.excess > 0
    bidder.chosen = number
    return harm


@inlined
def _harm(contest: Contest, bid: Row, sign: float) -> float:
    """What taking a bid on, or with a negative sign off, would add to the price and the fines."""
    harm = sign * bid.price
    for index in range(bid.first_claim, bid.end_claim):
        claim = contest.claims[index]
        limit = contest.limits[claim.limit]
        more = max(limit.excess + sign * claim.amount, 0.0) - max(limit.excess, 0.0)
        harm += more * (limit.rent + limit.surcharge)
    return float(harm)
