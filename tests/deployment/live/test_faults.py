"""Some of the seeded fault schedules. fuzz/soak.py plays as many as it is asked to."""

import pytest
from msgspec.structs import replace

from groupage.deployment.carrier.draft import Draft
from groupage.deployment.platform import billing
from tests.deployment.live import schedules
from tests.deployment.live.schedules import play

SCHEDULES = 100
BATCHES = 4


@pytest.mark.parametrize("batch", range(BATCHES))
def test_no_booking_and_no_cent_is_lost_or_doubled_whatever_goes_wrong(batch):
    for seed in range(batch, SCHEDULES, BATCHES):
        try:
            play(seed)
        except Exception as error:
            error.add_note(f"in the schedule with seed {seed}")
            raise


def test_a_receipt_from_before_a_restore_does_not_count_after_it():
    """In this schedule it arrives just after the shipper has told the platform what it knows."""
    play(6598)


def doubling(held):
    return replace(held, bookings=held.bookings + held.bookings[:1])


def a_cent_more(bills):
    return [bill._replace(amount=bill.amount + (n == 0)) for n, bill in enumerate(bills)]


@pytest.mark.parametrize(
    ("owner", "name", "spoil"), [(Draft, "prepare", doubling), (billing, "bills", a_cent_more)]
)
def test_the_schedules_notice_a_doubled_booking_and_a_cent(owner, name, spoil, monkeypatch):
    sound = getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *arguments: spoil(sound(*arguments)))
    monkeypatch.setattr(schedules, "PATIENCE", 200)
    with pytest.raises(AssertionError):
        for seed in range(5):
            play(seed)
