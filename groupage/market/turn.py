"""What one kind of round is told when its turn comes."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from random import Random

from groupage.ontology.units import Moment


@dataclass(frozen=True)
class Turn:
    round: int
    """From 1, over all kinds of round."""
    rng: Random
    """The only source of chance, so that a seed fixes the plan."""
    deadlines: Mapping[str, Moment]
    """The orders that may move, each with the latest delivery that it may be given.

    That is the first delivery promised to an `early` order, and NEVER for any other.
    """
    seconds: float | None
    """How long this turn may take. With None, count work and never look at the clock."""
    over: Callable[[], bool]
    """True when the best so far is wanted at once. Cheap, and safe to call from any thread."""
