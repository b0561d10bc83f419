"""What is marked as a contract net is one, as FIPA has it."""

from collections import Counter

import pytest
from msgspec.structs import replace

from groupage.market.budget import Budget
from groupage.ontology.acl import CONTRACT_NET, Envelope
from groupage.ontology.messages.auction import AcceptProposals, RejectProposals
from groupage.runtime.local import Options, negotiate
from tests.builders import both_ways, carrier, order, scenario, vehicle

RIVALS = scenario(
    [order(f"O{n}", ready=8 * n, quantity=6, objective="cost") for n in (1, 2, 3)],
    [
        carrier("cheap", both_ways("A", "B", km=100), [vehicle("V", home="A", per_km=1)]),
        carrier("dear", both_ways("A", "B", km=100), [vehicle("W", home="A", per_km=4)]),
        carrier("spot", both_ways("A", "B", km=100), [vehicle("S", movement="hire", per_km=9)]),
    ],
)
REPLIES_TO = {
    "cfp": {None, "propose"},
    "propose": {"cfp"},
    "refuse": {"cfp"},
    "accept-proposal": {"propose"},
    "reject-proposal": {"propose"},
    "inform": {"accept-proposal", "reject-proposal"},
}


async def net_messages(rounds):
    said = {}

    def observer(envelope, content):
        if envelope.protocol == CONTRACT_NET and envelope.performative != "agree":
            said[envelope.reply_with] = envelope, content

    await negotiate(RIVALS, Options("memory", Budget(rounds=rounds), observer=observer))
    return said


@pytest.mark.parametrize("rounds", [0, 2])
async def test_each_message_replies_to_the_one_before_it_in_the_same_conversation(rounds):
    said = await net_messages(rounds)
    for envelope, _ in said.values():
        earlier = said[envelope.in_reply_to][0] if envelope.in_reply_to else None
        assert (earlier and earlier.performative) in REPLIES_TO[envelope.performative]
        if earlier:
            assert earlier.conversation_id == envelope.conversation_id
            assert (earlier.sender, earlier.receiver) == (envelope.receiver, envelope.sender)
    replied_to = {envelope.in_reply_to for envelope, _ in said.values()}
    for id, (envelope, content) in said.items():
        # An answer that only says "no bid has changed" has nothing to accept or reject.
        if envelope.performative == "propose" and getattr(content, "bids", True):
            assert id in replied_to
    conversations = {envelope.conversation_id for envelope, _ in said.values()}
    assert (len(conversations) == 1) == (rounds == 0)


async def test_each_loser_gets_one_rejection_that_names_its_loads():
    said = (await net_messages(0)).values()
    rejected = [(e.receiver, c) for e, c in said if isinstance(c, RejectProposals)]
    assert Counter(to.split("-")[1] for to, _ in rejected) == {"dear": 1, "spot": 1}
    for _, rejection in rejected:
        [loads] = rejection.loads.values()
        assert [load.partition("#")[0] for load in loads] == ["O1", "O2", "O3"]


async def test_a_participant_that_states_no_role_gets_what_the_first_release_reads(
    monkeypatch,
):
    answered = Envelope.answered
    monkeypatch.setattr(Envelope, "answered", lambda *given: replace(answered(*given), role=None))
    said = (await net_messages(0)).values()
    assert {e.in_reply_to for e, c in said if isinstance(c, AcceptProposals)} == {None}
    assert not any(isinstance(content, RejectProposals) for _, content in said)
    assert len({envelope.conversation_id for envelope, _ in said}) == 1
