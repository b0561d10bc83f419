"""Departure on demand, for a vehicle that also waits for loads that are not announced yet.

The built-in demand rules wait only for loads that they know of.
"""

import groupage


class HoldWsd(groupage.Rule):
    """Holds each new trip for `max_wait_min`, or half the time that its first load can spare."""

    def leave_at(self, queue: groupage.Queue) -> int:
        wait = min(queue.vehicle.max_wait or 0, queue.first.margin // 2)
        return max(queue.earliest, queue.ready + wait)


class HoldMargin(HoldWsd):
    """The same, but the load with the least time to spare goes first."""

    def priority(self, task: groupage.Task) -> float:
        return task.margin
