import pytest
from msgspec.structs import replace

from groupage.ontology.acl import Content, Done, Refusal, encode
from groupage.ontology.cargo import Load
from groupage.ontology.messages.auction import (
    AcceptProposals,
    CallForProposals,
    JudgeBids,
    Moves,
    OpenAuction,
    Proposals,
)
from groupage.ontology.messages.orders import FollowOrders, Instruct, Instruction
from groupage.ontology.messages.renegotiation import CallForOffers
from groupage.ontology.messages.routes import Advertise, FindRoutes, LearnNetwork, RouteQuery
from groupage.ontology.messages.waves import (
    Attend,
    CloseWave,
    OpenWave,
    PrepareWave,
    RecallCommitments,
    Revision,
)
from groupage.ontology.plan import Reason
from groupage.ontology.positions import Booking, Hop
from tests.builders import at, order
from tests.deployment.live.networks import NORTH, RAIL, SPOT, network
from tests.deployment.live.simulation import simulated, simulation

BOTH = ("mill", "dairy")
FOREIGN = Booking(Load("O1 (mill)#1", 1), "spot", "S1", (Hop("A", "H", at(8), at(10.5)),))


def altering(question, alter):
    """A party that is honest, except that `alter` changes its answers to one question."""

    def tamper(handlers):
        async def answer(sender, asked):
            honest = handlers[question](sender, asked)
            return alter(honest if isinstance(honest, Content) else await honest)

        return handlers | {question: answer}

    return tamper


def each(field, alter=None, **changes):
    def change(one):
        return alter(one) if alter else replace(one, **changes)

    return lambda answer: replace(answer, **{field: tuple(map(change, getattr(answer, field)))})


def bidding(**changes):
    return each("bids", lambda bid: replace(bid, effective=replace(bid.effective, **changes)))


def quoting(**changes):
    alter = each("hires", each("quotes", **changes))
    return lambda answer: replace(answer, offers=alter(answer.offers))


def why_left_out(caplog, address):
    return [
        r.reason for r in caplog.records if vars(r).get("peer") == address and "wave" in vars(r)
    ]


@pytest.mark.parametrize(
    ("question", "alter", "objection"),
    [
        (Advertise, each("lines", carrier="spot"), "advertises another carrier's vehicles"),
        (Advertise, each("lines", opens=2**60), "no vehicle, room or time"),
        (CallForProposals, each("bids", carrier="spot"), "bids in another carrier's name"),
        (CallForProposals, each("bids", load="O9 (mill)#1"), "was not put to team"),
        (CallForProposals, bidding(vehicle="S1"), "bids with S1, which is not in team"),
        (CallForProposals, bidding(start=at(7)), "leaves before the load is ready"),
        (CallForProposals, bidding(end=at(8.1)), "does not take the time that it advertises"),
        (CallForProposals, bidding(price=-1e6), "price for O1 (mill)#1 is impossible"),
        (CallForProposals, bidding(aboard=True), "is not aboard vehicle N1"),
        (CallForProposals, lambda _: Done(), "answered with done where proposals was due"),
        (CallForProposals, lambda _: Proposals("cheap"), "the content is not valid"),
        (AcceptProposals, lambda one: replace(one, bookings=(FOREIGN,)), "not what it bid"),
        (AcceptProposals, lambda one: replace(one, bookings=one.bookings * 2), "books other loads"),
        (CallForOffers, lambda o: replace(o, offers=replace(o.offers, carrier="spot")), "its own"),
        (CallForOffers, quoting(unit_price=-5), "that it offers are impossible"),
        (CallForOffers, quoting(duration=-5), "that it offers are impossible"),
        (OpenWave, lambda one: replace(one, revisions=(Revision(FOREIGN),)), "does not hold"),
        (PrepareWave, each("itineraries", carrier="spot"), "lists another carrier's trips"),
        (PrepareWave, each("itineraries", drives=()), "its trips leave out O1"),
    ],
)
@simulated
async def test_a_carrier_that_says_the_impossible_is_left_out(question, alter, objection, caplog):
    rounds = int(question is CallForOffers)
    # Only hired and timetabled vehicles make offers.
    hiring = replace(NORTH, vehicles=(replace(NORTH.vehicles[0], movement="hire"),))
    stated = network(hiring if rounds else NORTH, SPOT)
    # The observer would stumble over a malformed message before the platform did.
    async with simulation(stated, rounds=rounds, observed=False) as world:
        await world.restart("north", altering(question, alter))
        # A lone order would be booked before anyone is asked for offers.
        world.submit(*(order(f"O{n}", "A", "H", ready=8) for n in range(1, 2 + rounds)))
        await world.settle()

        assert objection in why_left_out(caplog, world.address("north"))[0]
        assert world.rides("O1") == [("S1", "A>H", 8)]
        assert world.violations() == []


@simulated
async def test_a_carrier_cannot_overbook_the_room_that_it_advertised(caplog):
    def smaller(line):
        return replace(line, hold=replace(line.hold, capacity=5))

    async with simulation(network(NORTH, SPOT)) as world:
        await world.restart("north", altering(Advertise, each("lines", smaller)))
        world.submit(*(order(id, "A", "H", ready=8, quantity=4) for id in ("O1", "O2")))
        await world.settle()

        assert why_left_out(caplog, world.address("north")) == ["it overbooks vehicle N1"]
        assert world.rides("O1") == [("S1", "A>H", 8)]


def wishing(**changes):
    def alter(moves):
        wishes = {id: (replace(own[0], **changes), *own[1:]) for id, own in moves.wishes.items()}
        return replace(moves, wishes=wishes)

    return alter


@pytest.mark.parametrize(
    ("question", "alter", "objection"),
    [
        (OpenAuction, lambda _: Moves(withdrawn=("O1 (mill)#1",)), "not its own"),
        (OpenAuction, lambda _: Moves(unserved={"O1 (mill)": Reason("no", "No.")}), "not its own"),
        (OpenAuction, lambda _: Moves(), "neither delivered whole nor given up"),
        (OpenAuction, wishing(load=Load("O1 (dairy)#1", 9)), "not a part of its order"),
        (OpenAuction, wishing(ready=at(-100)), "do not go on from where it is"),
        (JudgeBids, each("verdicts", ranking=(7,)), "does not fit the bids"),
        (JudgeBids, each("verdicts", load="O1 (mill)#1"), "bids that it was not shown"),
        (JudgeBids, lambda _: Moves(), "leaves bids unanswered"),
    ],
)
@simulated
async def test_a_shipper_that_breaks_the_rules_holds_up_no_other(
    question, alter, objection, caplog
):
    async with simulation(network(NORTH), shippers=BOTH) as world:
        await world.restart("dairy", altering(question, alter))
        for shipper in BOTH:
            world.submit(order("O1", "A", "H", ready=8), by=shipper)
        await world.settle()

        assert objection in why_left_out(caplog, world.address("dairy"))[0]
        assert [world.told("O1", by=shipper).state for shipper in BOTH] == ["booked"] * 2
        assert objection in world.agents["dairy"][0].trouble


@simulated
async def test_a_shipper_cannot_cancel_or_take_over_anothers_order():
    async with simulation(network(NORTH), shippers=BOTH) as world:
        world.submit(order("O1", "A", "H", ready=8))
        await world.settle()
        booked = world.told("O1")

        world.cancel("O1", "O1 (mill)", "O2", by="dairy")
        await world.settle()
        assert set(world.books("dairy").refusals.all().values()) == {"there is no such order"}
        world.submit(order("O1", "H", "A", ready=12, shipper="mill"), by="dairy")
        await world.settle()

        assert world.told("O1") == booked
        assert {one.id: one.shipper for one in world.outputs().orders} == {
            "O1": "mill",
            "O1 (dairy)": "dairy",
        }


@simulated
async def test_no_one_is_sent_anothers_orders_or_bids():
    async with simulation(network(NORTH, RAIL, SPOT), shippers=BOTH, rounds=None) as world:
        for shipper in BOTH:
            world.submit(order("O1", "A", "C", ready=8, quantity=6), by=shipper)
        await world.settle()

        def read_by(party):
            own = (said for to, said in world.said if to.receiver == world.address(party))
            return b"".join(map(encode, own))

        assert b"mill" in read_by("mill") and b"dairy" not in read_by("mill")
        assert b"N1" in read_by("mill") and b"S1" in read_by("mill")
        assert b"N1" not in read_by("spot") and b"north" not in read_by("spot")
        assert b"S1" not in read_by("north") and b"spot" not in read_by("north")


QUERY = RouteQuery(Load("O1#1", 1), "A", "H", at(8), at(20))


@pytest.mark.parametrize(
    ("sender", "receiver", "question"),
    [
        ("north", "platform", Instruct((Instruction(1, "O1"),))),
        ("north", "platform", FollowOrders(0)),
        ("mill", "platform", Attend()),
        ("mill", "platform", RecallCommitments()),
        ("stranger", "platform", Attend()),
        ("north", "path-finder", FindRoutes((QUERY,))),
        ("mill", "path-finder", LearnNetwork(())),
        ("spot", "north", Advertise()),
        ("spot", "north", CloseWave(1, 1)),
        ("north", "mill", JudgeBids({})),
    ],
)
@simulated
async def test_each_party_is_heard_in_its_own_role_only(sender, receiver, question, caplog):
    async with simulation(network(NORTH, SPOT)) as world:
        link = await world.impersonate(sender)
        with pytest.raises(Refusal, match=r"only .* may ask that"):
            await link.ask(world.address(receiver), question, Done)

        assert [r.peer for r in caplog.records if r.message == "question refused"] == [
            world.address(sender)
        ]


@pytest.mark.parametrize(
    ("fields", "why"),
    [
        ({"destination": "Atlantis"}, "knows no place 'Atlantis'"),
        ({"quantity": -1}, "a quantity is from"),
        ({"weight_kg": -1}, "a weight or volume"),
        ({"ready": 2**60}, "within 5 years"),
    ],
)
@simulated
async def test_an_impossible_order_is_refused_and_the_others_are_taken(fields, why):
    async with simulation(network(NORTH)) as world:
        world.submit(replace(order("bad", "A", "H"), **fields), order("good", "A", "H"))
        await world.settle()

        assert why in world.books("mill").refusals.get("bad")
        assert (world.told("bad"), world.told("good").state) == (None, "booked")
