"""Plain SPADE behaviours on Groupage's own agents."""

import asyncio

import pytest

from groupage.behaviours.spade_classes import CyclicBehaviour
from tests.runtime.talkers import Echo, Say, talking


class Listening(CyclicBehaviour):
    def __init__(self):
        super().__init__()
        self.heard = asyncio.Queue()

    async def run(self):
        if message := await self.receive(timeout=60):
            self.heard.put_nowait(message)


def listen(agent, **template):
    from spade.template import Template

    behaviour = Listening()
    agent.add_behaviour(behaviour, Template(**template))
    return behaviour


def plain(to, body, **fields):
    from spade.message import Message

    return Message(to.address, body=body, **fields)


async def test_a_behaviour_hears_what_matches_and_the_agent_still_answers():
    async with talking() as (_, asker, peer):
        requests = listen(peer, metadata={"performative": "request"})
        calls = listen(peer, metadata={"performative": "cfp"})
        assert await asker.link.ask(peer.address, Say("hi"), Echo) == Echo("hi")
        question = await requests.heard.get()
        assert question.body == '{"type":"say","text":"hi"}'
        assert question.thread == question.get_metadata("conversation-id")
        assert calls.heard.empty() and not calls.mailbox_size()


@pytest.mark.parametrize("transport", ["memory", "xmpp"])
async def test_behaviours_talk_in_their_own_ontology_and_match_replies_by_thread(transport):
    async with talking(transport, observer=lambda *_: None) as (_, asker, peer):
        weather = listen(peer, metadata={"ontology": "weather"})
        first, second = listen(asker, thread="first"), listen(asker, thread="second")
        await first.send(plain(peer, "Rain?", thread="first", metadata={"ontology": "weather"}))
        await second.send(plain(peer, "Tea?", thread="second", metadata={"ontology": "tea"}))

        # No behaviour takes the second, so the agent itself objects, in the same thread.
        assert (await second.heard.get()).get_metadata("performative") == "not-understood"
        reply = (await weather.heard.get()).make_reply()
        reply.body = "No."
        await weather.send(reply)
        assert (await first.heard.get()).body == "No."
