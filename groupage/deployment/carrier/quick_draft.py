"""A carrier's side of a quick wave. It lays out only the vehicles that the auction asks about."""

from collections.abc import Callable, Collection, Iterable, Sequence
from operator import attrgetter
from typing import Any

from msgspec.structs import replace

from groupage.behaviours.link import Handlers
from groupage.carrier.fleet import Fleet, by_vehicle
from groupage.deployment.carrier.commitments import Commitments
from groupage.deployment.carrier.draft import Draft
from groupage.ontology.acl import Refusal
from groupage.ontology.messages.auction import (
    AcceptProposals,
    CallForProposals,
    Confirmed,
    Proposals,
)
from groupage.ontology.messages.routes import Advert, Advertise
from groupage.ontology.messages.waves import OpenWave
from groupage.ontology.positions import Booking
from groupage.ontology.scenario import Carrier


class Outdated(Refusal):
    """A booking no longer holds, which only a draft of the whole fleet can pass on."""


class QuickDraft:
    """For a carrier with nothing to revise or release, whose last `advert` therefore still holds.

    `draft_of` makes a draft of the vehicles that it is given, and `handlers_of` bids with those.
    """

    revisions = ()

    def __init__(
        self,
        opening: OpenWave,
        committed: Commitments,
        carrier: Carrier,
        advert: Advert,
        draft_of: Callable[[Commitments, Carrier], Draft],
        handlers_of: Callable[[Fleet], Handlers],
    ) -> None:
        self.wave = opening.wave
        self._committed, self._carrier = committed, carrier
        self._draft_of, self._handlers_of = draft_of, handlers_of
        self._lines = [replace(one, opens=max(one.opens, opening.horizon)) for one in advert.lines]
        self._drafts: dict[frozenset[str], Draft] = {}
        """By their vehicles."""
        self._bidders: list[tuple[Fleet, Handlers]] = []

    def handlers(self) -> Handlers:
        return {
            Advertise: lambda _sender, _request: Advert(tuple(self._lines)),
            CallForProposals: self._propose,
            AcceptProposals: self._confirm,
        }

    def prepare(self, bookings: Sequence[Booking]) -> Commitments:
        held, wanted = by_vehicle(self._committed.bookings), by_vehicle(bookings)
        changed = {v for v in {*held, *wanted} if {*held.get(v, ())} != {*wanted.get(v, ())}}
        part = self._draft(changed).prepare([one for one in bookings if one.vehicle in changed])
        others = (one for one in self._committed.itineraries if one.vehicle not in changed)
        itineraries = sorted((*others, *part.itineraries), key=attrgetter("vehicle"))
        return replace(part, bookings=tuple(bookings), itineraries=tuple(itineraries))

    def _propose(self, sender: str, call: CallForProposals) -> Proposals:
        self._bring_in(call.tasks)
        answers: list[Any] = []
        for fleet, handlers in self._bidders:
            tasks = {team: own for team, own in call.tasks.items() if team in fleet.teams}
            released = tuple(one for one in call.released if one.vehicle in fleet.schedules)
            share = replace(call, tasks=tasks, released=released)
            answers.append(handlers[CallForProposals](sender, share))
        return Proposals(
            tuple(bid for one in answers for bid in one.bids),
            tuple(booking for one in answers for booking in one.given_up),
        )

    def _confirm(self, sender: str, accepted: AcceptProposals) -> Confirmed:
        self._bring_in(accepted.loads)
        answers: list[Any] = []
        for fleet, handlers in self._bidders:
            if loads := {team: own for team, own in accepted.loads.items() if team in fleet.teams}:
                answers.append(handlers[AcceptProposals](sender, replace(accepted, loads=loads)))
        return Confirmed(tuple(booking for one in answers for booking in one.bookings))

    def _bring_in(self, teams: Iterable[str]) -> None:
        new = set(teams).difference(*(fleet.teams for fleet, _ in self._bidders))
        if unknown := new - {line.team for line in self._lines}:
            raise Refusal(f"there is no team {min(unknown)!r} here")
        if new:
            fleet = self._draft({v for x in self._lines if x.team in new for v in x.vehicles}).fleet
            self._bidders.append((fleet, self._handlers_of(fleet)))

    def _draft(self, vehicles: Collection[str]) -> Draft:
        key, held, carrier = frozenset(vehicles), self._committed, self._carrier
        if key not in self._drafts:
            share = replace(
                held,
                bookings=tuple(one for one in held.bookings if one.vehicle in key),
                itineraries=tuple(one for one in held.itineraries if one.vehicle in key),
            )
            own = tuple(one for one in carrier.vehicles if one.id in key)
            draft = self._draft_of(share, replace(carrier, vehicles=own))
            if draft.revisions:
                raise Outdated("it has bookings to revise first")
            self._drafts[key] = draft
        return self._drafts[key]
