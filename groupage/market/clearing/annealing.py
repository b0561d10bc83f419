"""Ruin and recreate under simulated annealing: remove a few related shipments, and insert them."""

from collections.abc import Callable
from itertools import permutations
from math import inf, log
from random import Random
from typing import Final

from groupage.market.clearing import ruins
from groupage.market.clearing.insertion import Inserter
from groupage.market.clearing.shipments import Ride, Shipment, Standing
from groupage.market.clearing.solution import Mark, Solution

HOT: Final = 0.1
COLD: Final = 0.005
"""Temperatures, as shares of what the average shipment costs above its lower bound."""

MOST_REMOVED: Final = 8
SMALL: Final = 24
"""Among more shipments than this, those that only travel at the same time seldom gain together."""

HOPEFUL: Final = 0.3
"""The share of moves in which new trips look cheaper than they are to the first loads inserted.

A trip that only pays when shared would otherwise never be opened.
"""

FOR_A_LANE: Final = 0.08
"""The share of moves that try to open one lane for several shipments."""

FOR_A_VEHICLE: Final = 0.12
"""In a small solution, the share of moves that try to put one vehicle to work for several."""

SECOND_CHOICES: Final = 0.15
"""Where room is contested, the share of insertions that leave a shipment's best trip to others."""

FOR_SERVICE: Final = 5
MOST_FOR_SERVICE: Final = 0.5
"""Serving more orders gets this many times their share of the effort, up to that share of it."""

NOTICEABLE: Final = 1e-7


class Annealing:
    def __init__(self, solution: Solution, rng: Random) -> None:
        self.solution = solution
        self.rng = rng
        self.inserter = Inserter(solution, solution.lanes)
        self.work_at_best = 0
        """All the work since then is undone at the end, unless it leads to a better solution."""
        self.displaced = False
        """Whether it has seen that an unserved order could have the room of others."""
        self._shipments = [one for one in solution.shipments if one.least < inf]
        self._ruins = [ruins.companions, ruins.neighbours, ruins.rivals]
        self._small = len(self._shipments) <= SMALL
        if self._small:
            self._ruins.append(ruins.contemporaries)

    def run(self, progress: Callable[[], float], temperature: float = 1) -> None:
        """Cool while `progress` goes from 0 to 1, and leave the solution in the best state seen.

        `temperature` is the one to start from, as a share of HOT.
        """
        solution, rng, shipments = self.solution, self.rng, self._shipments
        if not shipments:
            return
        if solution.has_timetables:
            self._serve_more(progress)
        best, soonest = solution.keep(), self._arrivals()
        scale = max(solution.cost - sum(s.least for s in shipments if s.rides), 0) / len(shipments)
        hot = max(HOT * temperature, COLD)
        troubled = [one for one in shipments if one.order.penalty]
        while (done := progress()) < 1:
            temperature = scale * hot * (COLD / hot) ** done
            seed = rng.choice(troubled if troubled and rng.random() < (1 - done) / 3 else shipments)
            self._move(seed, NOTICEABLE - temperature * log(1 - rng.random()))
            penalty, cost = solution.penalty, solution.cost
            if penalty < best.penalty:
                troubled = [one for one in shipments if one.order.penalty]
            if (penalty, cost + NOTICEABLE) < best[:2] or (
                (penalty, cost - NOTICEABLE) < best[:2] and self._arrivals() < soonest
            ):
                best, soonest = solution.keep(), self._arrivals()
                self.work_at_best = self.inserter.work
        solution.undo(best)

    def _serve_more(self, progress: Callable[[], float]) -> None:
        """Look for room for the unserved orders, one priority after another from the highest."""
        shipments = self._shipments
        unserved = [one for one in shipments if not one.rides]
        effort = min(MOST_FOR_SERVICE, FOR_SERVICE * len(unserved) / len(shipments))
        levels = sorted({one.order.unserved for one in unserved}, reverse=True)
        for number, level in enumerate(levels, 1):
            self._rearrange(level, progress, effort * number / len(levels))

    def _rearrange(self, level: int, progress: Callable[[], float], until: float) -> None:
        """Move loads about with no regard for penalties below `level`, and keep what ranks best.

        Room for one more order may take several moves that each only make others worse off.
        """
        solution, inserter, rng = self.solution, self.inserter, self.rng
        best, chosen = solution.keep(), self._shipments
        waiting: list[Shipment] = []
        while progress() < until:
            known = dict.fromkeys(waiting + chosen)
            if not (waiting := [s for s in known if not s.rides and s.order.unserved == level]):
                break
            seed = rng.choice(waiting if rng.random() < 0.5 else self._shipments)
            ruin = ruins.rivals if seed.rides else ruins.blockers
            chosen, mark = ruin(seed, rng.randint(2, MOST_REMOVED), inserter, rng), solution.mark()
            inserter.work += 4 * len(chosen)
            recreated = self._recreate_for_service(chosen, 1, level - 1)
            self.displaced |= ruin is ruins.blockers and bool(seed.rides)
            serves_fewer = solution.penalty // level > mark.penalty // level
            if not recreated or serves_fewer or solution.overwaits(mark):
                solution.undo(mark)
            elif solution.penalty < best.penalty:
                best, self.work_at_best = solution.keep(), inserter.work
        solution.undo(best)

    def gather_parts(self) -> None:
        """Rejoin the parts of an order wherever their going apart gains nothing."""
        solution = self.solution
        for order in dict.fromkeys(one.order for one in self._shipments):
            if len(parts := order.shipments) == 1 or order.opened.mixed:
                continue
            for guest, host in permutations(dict.fromkeys(part.rides for part in parts), 2):
                guests = [part for part in parts if part.rides == guest]
                if host and guests and any(part.rides == host for part in parts):
                    mark = solution.keep()
                    if not (self._join(guests, host) and self._holds(mark, NOTICEABLE)):
                        solution.undo(mark)

    def _arrivals(self) -> int:
        """Of equally good small solutions, the one that delivers sooner is kept."""
        if not self._small:
            return 0
        return sum(one.rides[-1][0].arrival for one in self._shipments if one.rides)

    def _join(self, shipments: list[Shipment], rides: tuple[Ride, ...]) -> bool:
        self.solution.remove(shipments)
        return all(
            all(trip.lane.admits(one) and trip.takes(one) for trip, _ in rides)
            and self.solution.insert(one, rides, rides[-1][0].arrival)
            for one in shipments
        )

    def _holds(self, mark: Mark, slack: float) -> bool:
        """Whether the changes since then are no worse on service, and cost at most `slack`."""
        solution = self.solution
        within = (solution.penalty, solution.cost) <= (mark.penalty, mark.cost + slack)
        return within and not solution.overwaits(mark)

    def _move(self, seed: Shipment, slack: float) -> None:
        solution, inserter, rng = self.solution, self.inserter, self.rng
        size, inserter.favoured = rng.randint(2, MOST_REMOVED), ()
        share = rng.random() if rng.random() < HOPEFUL else 1
        if seed.order.penalty and solution.has_timetables and rng.random() < 0.5:
            chosen = ruins.blockers(seed, size, inserter, rng)
        elif not seed.rides:
            chosen = ruins.rivals(seed, size, inserter, rng)
        elif rng.random() < FOR_A_LANE:
            chosen, inserter.favoured = ruins.for_a_lane(seed, size, inserter, rng)
            share = rng.random() / 2
        elif self._small and rng.random() < FOR_A_VEHICLE:
            chosen, inserter.favoured = ruins.for_a_vehicle(seed, size, inserter, rng)
            share = rng.random() / 2
        else:
            chosen = rng.choice(self._ruins)(seed, size, inserter, rng)
        inserter.work += 4 * len(chosen)
        mark = solution.mark()
        if any(one.order.penalty for one in chosen):
            recreated = self._recreate_for_service(chosen, share)
        else:
            recreated = self._recreate_for_cost(chosen, share, mark.cost + slack)
        if not (recreated and self._holds(mark, slack)):
            solution.undo(mark)

    def _recreate_for_cost(self, chosen: list[Shipment], first_share: float, limit: float) -> bool:
        """All were on target and must be so again. It gives up once the cost must pass `limit`."""
        solution, inserter = self.solution, self.inserter
        solution.remove(chosen)
        self._shuffle(chosen)
        to_come = sum(one.least for one in chosen)
        contested = self._small and solution.has_timetables
        for inserted, one in enumerate(chosen):
            to_come -= one.least
            share = first_share + (1 - first_share) * inserted / len(chosen)
            step = inserter.search(one, one.target, limit - solution.cost - to_come, share)
            if step and contested and self.rng.random() < SECOND_CHOICES:
                step = inserter.second_choice(one, step, self.rng)
            if not inserter.insert(one, step):
                return False
        return True

    def _recreate_for_service(
        self, chosen: list[Shipment], first_share: float, leeway: int = 0
    ) -> bool:
        """Better service is worth any price. Any of them may end up late, or with no place.

        It gives up once the dropped orders must raise the penalty by more than `leeway`.
        """
        solution, inserter, rng = self.solution, self.inserter, self.rng
        seed, orders = chosen[0].order, dict.fromkeys(one.order for one in chosen)
        at_stake = leeway + sum(order.penalty for order in orders)
        unserved = [part for order in orders for part in order.shipments if not part.rides]
        chosen = list(dict.fromkeys(chosen + unserved))
        solution.remove(chosen)
        self._shuffle(chosen)
        if (first := rng.random()) < 0.25:
            chosen.sort(key=lambda one: one.order is not seed)
        elif first < 0.5:
            chosen.sort(key=lambda one: (-one.order.unserved, one.quantity))
        # An order is as late as its last part, so the others may as well wait for a cheaper trip.
        patient = rng.random() < 0.5
        dropped: set[Standing] = set()
        for inserted, one in enumerate(chosen):
            if (order := one.order) in dropped:
                continue
            others = [part.arrive_by for part in order.shipments if patient and part.rides]
            arrive_by = one.target if order.opened.mixed else max([one.target, *others])
            share = first_share + (1 - first_share) * inserted / len(chosen)
            step = inserter.cheapest(one, arrive_by, share)
            if step and solution.has_timetables and rng.random() < SECOND_CHOICES:
                step = inserter.second_choice(one, step, rng)
            mark = solution.mark()
            if not inserter.insert(one, step):
                at_stake -= order.unserved
                if at_stake < 0 or order.promised:
                    return False
                solution.undo(mark)
                solution.remove(order.shipments)
                dropped.add(order)
        return True

    def _shuffle(self, chosen: list[Shipment]) -> None:
        """Into a random order, or the largest first, or those with the least time first."""
        self.rng.shuffle(chosen)
        if (order := self.rng.random()) < 0.4:
            chosen.sort(key=lambda one: -one.quantity)
        elif order < 0.6:
            chosen.sort(key=lambda one: one.target - one.ready)
