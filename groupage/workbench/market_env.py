"""The market as a PettingZoo environment, in which each carrier sets a mark-up for each day."""

from collections.abc import Callable, Mapping, Sequence
from math import fsum
from typing import Any, Final, TypeAlias

import numpy as np
from gymnasium.spaces import Box
from numpy.typing import NDArray
from pettingzoo import ParallelEnv

from groupage.behaviours.pricings import Misreport
from groupage.ontology.errors import InputError
from groupage.ontology.scenario import Scenario
from groupage.ontology.strategies import Feedback
from groupage.workbench.api import plan

Vector: TypeAlias = NDArray[np.float32]
Infos: TypeAlias = dict[str, dict[str, Any]]

LARGEST: Final = 1e9
"""No observation is further from 0."""


class MarketEnv(ParallelEnv):
    """A PettingZoo `ParallelEnv` in which carriers compete by setting their mark-ups.

    A step is one day. Each agent's action is its mark-up, a plan is negotiated, and the reward is
    that carrier's profit. Days are independent: every vehicle starts where the scenario puts it.

    An observation has six numbers. The first two are of the coming day: how many orders the carrier
    can know of, and their total quantity. The rest are of the last day: how many orders it won and
    lost, its cost and its profit. `infos[agent]["feedback"]` is that day's whole `Feedback`.

    Args:
        scenario: The scenario for every day, or a function from a seed to that day's scenario. It
            must always have the agents among its carriers.
        carriers: The carriers that are agents, by default all. Others follow `pricing`, or bid at
            cost.
        days: The number of steps after which an episode is truncated.
        markups: The least and the most mark-up. An action outside this range is clipped.
        alone: If given, an action has a second number in this range: the share by which the carrier
            overstates what its own orders would cost it alone.
        **options: Arguments of `plan`, such as `mechanism` and `rounds`. The seed goes to `reset`.
    """

    metadata = {"name": "groupage_market_v0", "render_modes": []}
    render_mode = None

    def __init__(
        self,
        scenario: Scenario | Callable[[int], Scenario],
        *,
        carriers: Sequence[str] | None = None,
        days: int = 30,
        markups: tuple[float, float] = (0, 1),
        alone: tuple[float, float] | None = None,
        **options: Any,
    ) -> None:
        if not (isinstance(days, int) and days >= 1):
            raise InputError(f"days must be a whole number from 1, not {days!r}.")
        if "seed" in options:
            raise InputError("Give the seed to reset().")
        ranges = [markups] if alone is None else [markups, alone]
        if not all(len(one) == 2 and -1 <= one[0] <= one[1] <= 1000 for one in ranges):
            raise InputError("markups and alone are each (least, most), from -1 to 1000.")
        self._scenario = scenario if callable(scenario) else lambda _seed: scenario
        self._days, self._day, self._options = days, 0, options
        self._chance = np.random.default_rng()
        self._seed, self._today = 0, self._scenario(0)
        if not isinstance(self._today, Scenario):
            raise InputError("The scenario is a Scenario, or a function from a seed to one.")
        known = [carrier.id for carrier in self._today.carriers if carrier.vehicles]
        self.possible_agents = known if carriers is None else list(dict.fromkeys(carriers))
        if not (self.possible_agents and set(self.possible_agents) <= set(known)):
            raise InputError(f"carriers must list one or more of: {', '.join(known)}.")
        self.agents: list[str] = []
        least, most = np.array(ranges, np.float32).T
        self.action_spaces = {id: Box(least, most) for id in self.possible_agents}
        self.observation_spaces = {id: Box(-LARGEST, LARGEST, (6,)) for id in self.possible_agents}

    def action_space(self, agent: str) -> Box:
        return self.action_spaces[agent]

    def observation_space(self, agent: str) -> Box:
        return self.observation_spaces[agent]

    def reset(
        self, seed: int | None = None, options: Mapping[str, Any] | None = None
    ) -> tuple[dict[str, Vector], Infos]:
        if seed is not None:
            self._chance = np.random.default_rng(seed)
        self.agents, self._day = list(self.possible_agents), 0
        self._dawn()
        nothing = Feedback((), ())
        return {id: self._seen(id, nothing) for id in self.agents}, {id: {} for id in self.agents}

    def step(
        self, actions: Mapping[str, Any]
    ) -> tuple[dict[str, Vector], dict[str, float], dict[str, bool], dict[str, bool], Infos]:
        if not self.agents:
            raise InputError("There is no day left to play. Call reset().")
        if actions.keys() != set(self.agents):
            raise InputError(f"A step takes one action for each of: {', '.join(self.agents)}.")
        heard: dict[str, Feedback] = {}

        class Player(Misreport):
            def on_outcome(self, feedback: Feedback) -> None:
                heard[self.party] = feedback

        options = dict(self._options)
        others = options.pop("pricing", None) or {}
        pricing = dict(others) if isinstance(others, Mapping) else {"*": others}
        pricing |= {id: Player(*self._shares(id, action)) for id, action in actions.items()}
        plan(self._today, pricing=pricing, seed=self._seed, **options)

        playing, self._day = self.agents, self._day + 1
        if over := self._day == self._days:
            self.agents = []
        self._dawn()
        return (
            {id: self._seen(id, heard[id]) for id in playing},
            {id: heard[id].profit or 0.0 for id in playing},
            dict.fromkeys(playing, False),
            dict.fromkeys(playing, over),
            {id: {"feedback": heard[id]} for id in playing},
        )

    def _dawn(self) -> None:
        self._seed = int(self._chance.integers(2**31))
        self._today = self._scenario(self._seed)

    def _shares(self, carrier: str, action: Any) -> list[float]:
        """A policy with noise overshoots, so an action is clipped to its range."""
        space = self.action_spaces[carrier]
        try:
            shares = np.asarray(action, float).reshape(space.shape)
            if not np.isfinite(shares).all():
                raise ValueError
        except (TypeError, ValueError):
            raise InputError(f"The action of {carrier}, {action!r}, is not in {space}.") from None
        return [round(float(share), 6) for share in shares.clip(space.low, space.high)]

    def _seen(self, carrier: str, last: Feedback) -> Vector:
        """Of the coming day, a carrier sees no other carrier's private orders."""
        orders = [one for one in self._today.orders if not one.private or one.carrier == carrier]
        today = len(orders), fsum(one.quantity for one in orders)
        yesterday = len(last.won), len(last.lost), last.cost or 0, last.profit or 0
        return np.array([*today, *yesterday], np.float32).clip(-LARGEST, LARGEST)
