"""Threads calls, proposals and awards into conversations of FIPA's iterated contract net.

A net is one auction, or one stretch of renegotiation. It has one `conversation-id` for all who
take part. A participant's part in it ends when it is asked about anything else, and the proposals
that it then has standing are rejected.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from groupage.ontology.acl import CONTRACT_NET, PARTICIPANT, Content, Envelope
from groupage.ontology.messages.auction import (
    AcceptProposals,
    CallForProposals,
    Proposals,
    RejectProposals,
)


class Place(NamedTuple):
    """Where a question stands in its conversation."""

    conversation: str
    in_reply_to: str | None = None


@dataclass
class _Part:
    """One participant's part in one net."""

    conversation: str
    in_auction: bool
    over: bool = False
    proposal: Envelope | None = None
    """Its latest, if it can read a reply to that. A party of the first release cannot."""
    unanswered: bool = False
    bids: set[tuple[str, str]] = field(default_factory=set)
    """The teams and loads of the auction's bids that have not been accepted."""


class ContractNets:
    """The initiator's side. It only keeps track; the caller sends."""

    def __init__(self, new_id: Callable[[], str]) -> None:
        self._new_id = new_id
        self._parts: dict[str, _Part] = {}

    def leave(self, peer: str, question: Content) -> Iterator[tuple[Envelope, RejectProposals]]:
        """Before any question: the proposal that has to be rejected first, if there is one."""
        part = self._parts.get(peer)
        if part is None or part.over:
            return
        if question.protocol == CONTRACT_NET and part.in_auction == _is_of_auction(question):
            return
        part.over = True
        if part.proposal and (part.bids if part.in_auction else part.unanswered):
            loads: dict[str, tuple[str, ...]] = {}
            for team, load in sorted(part.bids):
                loads[team] = (*loads.get(team, ()), load)
            yield part.proposal, RejectProposals(loads)

    def place(self, peer: str, question: Content) -> Place:
        """For a call, an award or a rejection."""
        in_auction, is_call = _is_of_auction(question), question.act() == "cfp"
        part = self._parts.get(peer)
        if part is None or part.in_auction != in_auction or (part.over and is_call):
            under_way = (p for p in self._parts.values() if p.in_auction == in_auction)
            conversation = next((p.conversation for p in under_way if not p.over), None)
            part = self._parts[peer] = _Part(conversation or self._new_id(), in_auction)
        if isinstance(question, AcceptProposals):
            part.bids -= {(team, load) for team, own in question.loads.items() for load in own}
        # A bid stands from cycle to cycle, so an award may follow another with no proposal between.
        replies = part.unanswered or not is_call
        part.unanswered = False
        return Place(
            part.conversation, part.proposal.reply_with if part.proposal and replies else None
        )

    def hear(self, envelope: Envelope, answer: Content) -> None:
        part = self._parts.get(envelope.sender)
        if part is None or envelope.performative != "propose":
            return
        part.proposal = envelope if envelope.role == PARTICIPANT else None
        part.unanswered = True
        for bid in answer.bids if isinstance(answer, Proposals) else ():
            if bid.potential or bid.effective or bid.portions:
                part.bids.add((bid.team, bid.load))
            else:
                part.bids.discard((bid.team, bid.load))


def _is_of_auction(question: Content) -> bool:
    return isinstance(question, CallForProposals | AcceptProposals)
