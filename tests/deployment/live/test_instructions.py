from unittest.mock import patch

import pytest

from groupage.deployment.platform.books import Correspondence
from groupage.deployment.platform.instructions import STALE_NUMBER, Desk
from groupage.ontology.messages.orders import Instruction
from tests.builders import START, at, order
from tests.deployment.live.networks import SPOT, network
from tests.deployment.live.simulation import simulated, simulation


class Platform:
    def __init__(self):
        self.consignments, self._so_far = {}, {}

    def submit(self, shipper, number, submitted):
        return self.instruct(shipper, Instruction(number, submitted.id, submitted))

    def instruct(self, shipper, *instructions):
        """What is refused, by number."""
        desk = Desk(self.consignments, lambda key: None, {"A", "B"}, START, START)
        so_far = self._so_far.get(shipper, Correspondence())
        self._so_far[shipper], changed = desk.carry_out(shipper, so_far, instructions)
        self.consignments |= {one.key: one for one in changed}
        return self._so_far[shipper].refused


def test_an_order_under_a_used_number_is_refused_and_a_repeat_is_not():
    platform = Platform()
    assert platform.submit("mill", 5, order("O1")) == platform.submit("mill", 5, order("O1")) == {}
    assert platform.submit("mill", 3, order("O2")) == {3: STALE_NUMBER}
    assert list(platform.consignments) == ["O1 (mill)"]


def test_a_cancellation_under_a_used_number_is_refused_and_a_repeat_is_not():
    platform = Platform()
    platform.submit("mill", 5, order("O1"))
    assert platform.instruct("mill", Instruction(5, "O1")) == {5: STALE_NUMBER}
    assert platform.submit("mill", 5, order("O1")) == {}
    assert platform.submit("mill", 4, order("O1", quantity=2)) == {4: STALE_NUMBER}

    replacing = Instruction(6, "O1"), Instruction(7, "O1", order("O1", quantity=2))
    assert platform.instruct("mill", *replacing) == platform.instruct("mill", *replacing) == {}
    assert platform.consignments["O1 (mill)"].state == "waiting"


@simulated
async def test_a_shipper_whose_numbers_fell_behind_is_told_and_can_cancel_at_once():
    async with simulation(network(SPOT)) as world:
        with patch("time.time_ns", lambda: 10**19 - 1):
            world.submit(order("O1", "A", "H", ready=8))
        await world.settle()
        world.stores["mill"].shelf("numbers", int).remove("instructions")
        for refusal, state in ((STALE_NUMBER, "booked"), (None, "cancelled")):
            world.cancel("O1")
            await world.settle()
            assert world.books("mill").refusals.get("O1") == refusal
            assert world.told("O1").state == state


def test_no_two_orders_share_a_name_in_the_plan():
    platform = Platform()
    for shipper, id in [("dairy", "O1"), ("farm", "O1 (mill)"), ("mill", "O1")]:
        platform.submit(shipper, 1, order(id))
    names = [one.name for one in platform.consignments.values()]
    assert names == ["O1", "O1 (mill)", "O1 (mill) 2"]


def test_a_product_from_any_shippers_software_is_spelt_as_in_the_files():
    platform = Platform()
    platform.submit("mill", 1, order("O1", product=" Dry  Food"))
    assert platform.consignments["O1 (mill)"].order.product == "dry food"


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"deliver_from": 2**39}, "within 5 years"),
        ({"deliver_from": at(9), "deliver_by": at(8)}, "deliver_by is before its deliver_from"),
        ({"ready": 2, "pickup_by": at(1)}, "pickup_by is before it is ready"),
        ({"load_time": -60}, "load_min and unload_min are from 0"),
        ({"max_hand_overs": -1}, "0 or more"),
        ({"private": True, "carrier": "north"}, "private"),
    ],
)
def test_an_order_with_impossible_terms_is_refused(fields, words):
    assert words in Platform().submit("mill", 1, order("O1", **fields))[1]
