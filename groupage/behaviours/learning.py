"""A carrier that learns which mark-up earns it most."""

from collections import defaultdict
from collections.abc import Sequence
from statistics import fmean

from groupage.behaviours.pricings import check_rate
from groupage.ontology.positions import Task
from groupage.ontology.scenario import Vehicle
from groupage.ontology.strategies import Feedback, Pricing


class LearningMarkup(Pricing):
    """The pricing `learning`, which learns what mark-up earns most: an epsilon-greedy bandit.

    It asks one mark-up until it hears an outcome, and then notes its profit for each order that was
    put to it. It tries every mark-up once. After that it mostly takes the one with the best mean.

    Args:
        rates: The mark-ups to choose from. 0.1 adds a tenth to the cost.
        explore: The chance that it picks one at random in place of the best.
        memory: How many of a mark-up's latest outcomes count towards its mean.
    """

    def __init__(
        self,
        rates: Sequence[float] = (0, 0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.6),
        explore: float = 0.1,
        memory: int = 20,
    ) -> None:
        if not (isinstance(rates, list | tuple | range) and rates):
            raise ValueError("rates must list one or more mark-ups, as in [0, 0.1, 0.2]")
        for rate in rates:
            check_rate(rate)
        if not 0 <= explore <= 1:
            raise ValueError("explore must be from 0 to 1")
        if not (isinstance(memory, int) and memory >= 1):
            raise ValueError("memory must be a whole number from 1")
        self.rates, self.explore, self.memory = tuple(rates), explore, memory
        self.history: dict[str, list[tuple[float, float]]] = defaultdict(list)
        """By carrier, for each outcome: the mark-up that it asked, and its profit per order."""
        self._rate: dict[str, float] = {}

    def best(self, carrier: str) -> float:
        """Return the mark-up with the best mean profit for that carrier so far."""
        means = self._means(carrier)
        return max(means, key=means.__getitem__, default=self.rates[0])

    def price(self, task: Task, cost: float, vehicle: Vehicle) -> float:
        return cost * (1 + self._rate[self.party])

    def on_start(self) -> None:
        self._choose()

    def on_outcome(self, feedback: Feedback) -> None:
        if orders := len(feedback.won) + len(feedback.lost):
            profit = (feedback.profit or 0) / orders
            self.history[self.party].append((self._rate[self.party], profit))
            self._choose()

    def _choose(self) -> None:
        # Drawn anew for each outcome, since days that share a seed must not share their draws.
        chance = self.random_for(len(self.history[self.party]))
        tried = self._means(self.party)
        untried = [rate for rate in self.rates if rate not in tried]
        exploring = untried or chance.random() < self.explore
        rate = chance.choice(untried or self.rates) if exploring else self.best(self.party)
        self._rate[self.party] = rate

    def _means(self, carrier: str) -> dict[float, float]:
        profits = defaultdict[float, list[float]](list)
        for rate, profit in self.history.get(carrier, ()):
            profits[rate].append(profit)
        return {rate: fmean(own[-self.memory :]) for rate, own in sorted(profits.items())}
