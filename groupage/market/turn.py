"""What one kind of round is told when its turn comes."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from random import Random

from groupage.market.budget import USUAL_CORES
from groupage.ontology.units import Moment


@dataclass(frozen=True)
class Turn:
    round: int
    """From 1, over all kinds of round."""
    rng: Random
    """The only source of chance, so that a seed fixes the plan."""
    deadlines: Mapping[str, Moment]
    """The orders that may move, each with its binding latest delivery, or NEVER.

    An order with a deadline has been promised to its shipper, and may not be dropped.
    """
    wishes: Mapping[str, Moment]
    """For `early` orders: the time after which a delivery counts as delayed.

    That is its delivery in the auction. One that the auction left unserved has 0, for as early as
    can be, until it is served and every kind of round has had a turn. A wish gives way to serving
    more orders and to cutting tardiness, but never to cost.
    """
    seconds: float | None
    """How long this turn may take. With None, count work and never look at the clock."""
    over: Callable[[], bool]
    """True when the best so far is wanted at once. Cheap, and safe to call from any thread."""
    cores: int | None = USUAL_CORES
    """As in `Budget`."""
    found: Callable[[float], None] = lambda saving: None
    """A long round tells it now and then what its best so far would save."""
