"""Decides whose stanzas are read at all, before any of them is unpacked."""

from collections.abc import Iterable
from typing import Final, Literal, TypeAlias

Verdict: TypeAlias = Literal["admitted", "unlisted", "too frequent"]

BURST_SECONDS: Final = 5
EARNED_BY_A_QUESTION: Final = 4
"""Whoever is asked may answer, and may have to ask others first. That is not their doing."""


class Allowance:
    """A token bucket. Times are seconds on any steady clock."""

    def __init__(self, per_second: float, burst: float) -> None:
        self._per_second = per_second
        self._burst = self._left = burst
        self._at: float | None = None

    def spend(self, now: float, amount: float = 1) -> bool:
        self.earn(0 if self._at is None else (now - self._at) * self._per_second)
        self._at = now
        if self._left < amount:
            return False
        self._left -= amount
        return True

    def earn(self, amount: float) -> None:
        self._left = min(self._burst, self._left + amount)


class Gate:
    def __init__(self, trusted: Iterable[str], limited: Iterable[str], per_second: float) -> None:
        """Each of the `limited` may send `per_second` messages beyond what it is asked for."""
        self._trusted = frozenset(trusted)
        self._per_second = per_second
        self._allowances: dict[str, Allowance] = {}
        self.relist(limited)

    def relist(self, limited: Iterable[str]) -> None:
        rate, before = self._per_second, self._allowances
        burst = max(BURST_SECONDS * rate, EARNED_BY_A_QUESTION)
        self._allowances = {to: before.get(to) or Allowance(rate, burst) for to in limited}

    def judge(self, sender: str, now: float, weight: float = 1) -> Verdict:
        if sender in self._trusted:
            return "admitted"
        if sender not in self._allowances:
            return "unlisted"
        return "admitted" if self._allowances[sender].spend(now, weight) else "too frequent"

    def knows(self, peer: str) -> bool:
        return peer in self._trusted or peer in self._allowances

    def asked(self, peer: str) -> None:
        if peer in self._allowances:
            self._allowances[peer].earn(EARNED_BY_A_QUESTION)
