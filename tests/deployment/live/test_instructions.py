import pytest

from groupage.deployment.platform.books import Correspondence
from groupage.deployment.platform.instructions import STALE_NUMBER, Desk
from groupage.ontology.messages.orders import Instruction
from tests.builders import START, at, order


class Platform:
    def __init__(self):
        self.consignments, self._so_far = {}, {}

    def submit(self, shipper, number, submitted):
        """What is refused, by number."""
        desk = Desk(self.consignments, lambda key: None, {"A", "B"}, START, START)
        so_far = self._so_far.get(shipper, Correspondence())
        instruction = Instruction(number, submitted.id, submitted)
        self._so_far[shipper], changed = desk.carry_out(shipper, so_far, [instruction])
        self.consignments |= {one.key: one for one in changed}
        return self._so_far[shipper].refused


def test_an_order_under_a_used_number_is_refused_and_a_repeat_is_not():
    platform = Platform()
    assert platform.submit("mill", 5, order("O1")) == platform.submit("mill", 5, order("O1")) == {}
    assert platform.submit("mill", 3, order("O2")) == {3: STALE_NUMBER}
    assert list(platform.consignments) == ["O1 (mill)"]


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
