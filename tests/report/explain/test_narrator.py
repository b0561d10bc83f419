from typing import get_args

import pytest
from msgspec.structs import replace

from groupage.ontology.positions import Obstacle
from groupage.ontology.record import BundleOffer, Change, Record, Story, Trade
from groupage.ontology.scenario import Location, Settings
from groupage.report.explain.narrator import Narrator
from tests import builders as b
from tests.report.negotiated import NEGOTIATED, bid, booking, route, step


def worked(order_id):
    settings, locations, orders, plan, record = NEGOTIATED
    order = next(order for order in orders if order.id == order_id)
    return by_title(Narrator(settings, locations, plan, record).tell(order))


def by_title(sections):
    return {section.title: list(section.paragraphs) for section in sections}


def told(order, trips=(), outcome=None, story=None, locations=()):
    plan = b.plan(trips, [outcome] if outcome else [])
    record = Record(stories={order.id: story} if story else {})
    return by_title(Narrator(Settings(b.START), locations, plan, record).tell(order))


def told_of_one_trip(order, story, depart=5, **options):
    trips = [b.trip("T", "A", "B", depart, depart + 1)]
    return told(order, trips, b.served(order.id, depart + 1, (1, "T")), story, **options)


def test_the_story_opens_with_the_order_and_its_delivery_on_the_scenarios_clock():
    assert worked("O1")["Order O1"] == [
        "6 units of dry for mill, from A to B, ready Mon 1 Mar 09:00 and due Mon 1 Mar 16:00. "
        "It asks for the earliest delivery.",
        "It is delivered Mon 1 Mar 15:00, with 1 h to spare.",
    ]


def test_an_order_delivered_on_the_dot_had_nothing_in_its_way():
    story = worked("O2")
    assert story["Order O2"][1].endswith("just in time.")
    assert "What was in the way" not in story


def test_a_hand_over_is_told_apart_from_the_wait_that_follows_it():
    assert worked("O1")["Journey"][1] == (
        "It changes vehicle at The hub, which takes 30 min, and waits 2 h 30 min."
    )


@pytest.mark.parametrize(
    ("hired", "stay"),
    [(False, "It stays aboard at H for 1 h."), (True, "It changes vehicle at H, and waits 1 h.")],
)
def test_a_load_stays_aboard_its_vehicles_next_trip_unless_it_is_hired(hired, stay):
    trips = [b.trip("T1", "A", "H", 0, 1, hired=hired), b.trip("T2", "H", "B", 2, 3, hired=hired)]
    assert stay in told(b.order("O"), trips, b.served("O", 3, (1, "T1", "T2")))["Journey"]


def test_only_the_route_whose_tasks_were_won_is_called_taken():
    taken, passed_over = worked("O1")["Routes considered"]
    assert taken.startswith("A → The hub → B") and taken.endswith("The auction took this route.")
    assert passed_over == (
        "A → B: advertised to arrive Mon 1 Mar 17:00, after the due time, "
        "at a list price of 280.00 EUR."
    )


@pytest.mark.parametrize(
    ("objective", "rival", "why"),
    [
        (
            "early",
            bid("d/R", 7, 8, 70),
            "30.00 less but would arrive 2 h later; the order puts time",
        ),
        ("cost", bid("d/R", 7, 8, 70), "the order puts its due time before cost"),
        ("cost", bid("d/R", 4, 5, 130), "asked 30.00 more to arrive 1 h sooner."),
        ("early", bid("d/R", 4, 5, 130), "that would not speed up the delivery"),
        ("early", bid("d/R", 5, 6, 130), "asked 30.00 more for the same arrival"),
        ("early", bid("d/R", 6, 7, 130), "asked 30.00 more and would arrive 1 h later"),
        ("early", bid("d/R", 6, 7, 100), "asked the same and would arrive 1 h later"),
        ("early", bid("d/R", 5, 6, 100.001), "tied with R (d)"),
        ("early", bid("d/R", 4, 5, 50, firm=False), "made no firm offer"),
        ("early", None, "It was the only bid."),
    ],
)
def test_the_winner_is_compared_with_each_rival(objective, rival, why):
    bids = filter(None, [bid("c/V", 5, 6, 100), rival])
    story = Story(steps=[step(2, "O#1", "AB", (0, 1), bids)])
    [award] = told_of_one_trip(b.order("O", objective=objective), story)["Bids"]
    assert award.startswith("A → B: V (c) won in cycle 2")
    assert why in award


@pytest.mark.parametrize("obstacle", get_args(Obstacle))
def test_a_late_order_names_the_obstacle_that_the_winning_vehicle_reported(obstacle):
    cause, remedy = {
        "timetable": ("no earlier departure", "An earlier departure on A → B"),
        "full": ("had no room", "More room on A → B"),
        "approach": ("had to get there", "A vehicle that is at A by Mon 1 Mar 00:00"),
        "busy": ("booked for other trips", "Another vehicle on A → B"),
        "queue": ("higher priority", "More room on A → B"),
        "waiting": ("waited for other loads", "A shorter max_wait_min for V (c)"),
    }[obstacle]
    steps = [step(1, "O#1", "AB", (0, 1), [bid("c/V", 5, 6, 9, obstacle=obstacle)])]
    story = told_of_one_trip(b.order("O", due=2), Story(steps=steps))
    [in_the_way] = story["What was in the way"]
    assert in_the_way.startswith("It waits 5 h at A: ") and cause in in_the_way
    assert story["What would help"][0].startswith(remedy)
    assert story["What would help"][-1] == "A due time of Mon 1 Mar 06:00 or later."


def test_the_auctions_obstacle_is_not_blamed_for_a_departure_that_renegotiation_chose():
    steps = [step(1, "O#1", "AB", (0, 1), [bid("c/V", 9, 10, 9, obstacle="full")])]
    before, after = booking("O#1", "c/V", "AB", 9, 10), booking("O#1", "c/V", "AB", 5, 6)
    changes = [Change(1, "O#1", (before,), (after,), -20)]
    story = told_of_one_trip(b.order("O", due=2), Story(steps=steps, changes=changes))
    assert story["What was in the way"] == ["It waits 5 h at A for V (c), as renegotiated."]
    assert "arriving 4 h sooner. The round added 20.00 in cost" in story["Renegotiation"][0]


def test_a_booking_on_a_route_that_the_order_left_is_not_passed_off_as_standing():
    steps = [
        step(1, "O#1", "AH", (0, 1), [bid("c/W", 0, 1, 5)]),
        step(2, "O#1", "HB", (1, 2), [], "no-bid"),
        step(3, "O#1", "AB", (0, 1), [bid("c/V", 5, 6, 9)]),
    ]
    routes = [route("O#1", "AHB", 2, 7), route("O#1", "AB", 6, 9)]
    story = told_of_one_trip(b.order("O"), Story(routes, steps))
    assert ["gave up" in line for line in story["Bids"]] == [True, False, False]
    assert ["took this route" in line for line in story["Routes considered"]] == [False, True]


def test_a_split_that_was_tried_and_dropped_is_given_up_too():
    steps = [
        step(1, "O#1", "AB", (0, 1), [bid("c/W", 0, 1, 50)]),
        step(2, "O#2", "AB", (0, 1), [bid("c/V", 5, 6, 9)]),
    ]
    dropped, kept = told_of_one_trip(b.order("O", split="yes"), Story(steps=steps))["Bids"]
    assert dropped.endswith("The order later gave up this booking.") and "gave up" not in kept


def test_a_due_time_that_the_journey_cannot_meet_comes_first():
    assert worked("O3")["What was in the way"] == [
        "The journey takes 3 h 30 min without any waiting, and the order allows 2 h.",
        "It waits 30 min at The hub: S1 (south) waited for other loads.",
        "No route considered was advertised to arrive before Mon 1 Mar 14:30.",
    ]


def test_a_split_order_is_late_because_of_its_last_part():
    trips = [b.trip("T1", "A", "B", 1, 2), b.trip("T2", "A", "B", 7, 8, by="c/W")]
    story = told(b.order("O", due=3, quantity=5), trips, b.served("O", 8, (3, "T2"), (2, "T1")))
    assert story["What was in the way"] == ["It waits 7 h at A for W (c)."]
    assert {"Journey of part 1, 3 units", "Journey of part 2, 2 units"} <= story.keys()


def test_an_unserved_order_gives_its_reason_the_legs_without_a_bid_and_the_fix():
    steps = [step(1, "O#1", "AH", (0, 1), [], "no-bid")]
    outcome = b.unserved("O", "no-departure", "Nothing leaves in time.", "Add a departure.")
    story = told(b.order("O"), [], outcome, Story([route("O#1", "AHB", 3, 9)], steps))
    assert story["What was in the way"] == ["Nothing leaves in time.", "No vehicle bid for A → H."]
    assert story["What would help"] == ["Add a departure."]


def test_renegotiation_is_told_with_its_before_and_after():
    assert [line.strip() for line in worked("O1")["Renegotiation"]] == [
        "Round 1 changed its times, arriving 2 h later. "
        "The round saved 175.00 EUR over all the orders that it moved.",
        "Before: The hub → B on S1 (south), leaving Mon 1 Mar 11:00.",
        "After: The hub → B on S1 (south), leaving Mon 1 Mar 13:00.",
    ]
    assert worked("O3")["Renegotiation"] == ["It left the order as the auction had placed it."]


@pytest.mark.parametrize(
    ("before", "what"),
    [
        (booking("O#1", "c/V", "AB", 5, 6, quantity=3), "changed a part from 3 units to 1 unit"),
        (booking("O#1", "c/W", "AB", 5, 6), "moved it to another vehicle"),
        (booking("O#1", "c/V", "AB", 5, 6), "booked it anew at the same times"),
    ],
)
def test_a_change_is_named_for_what_differs(before, what):
    change = Change(2, "O#1", (before,), (booking("O#1", "c/V", "AB", 5, 6),), 0)
    story = told_of_one_trip(b.order("O"), Story(changes=[change]))
    assert story["Renegotiation"][0] == f"Round 2 {what}, with the same arrival."


def test_the_exchange_is_told_with_each_offer_and_why_it_lost():
    offers = (
        BundleOffer("c", "A", "B", 3, 300, won=True),
        BundleOffer("d", "A", "B", 2, 180, excess=0.02),
        BundleOffer("e", "A", "H", 1, 150, excess=64.72),
    )
    trades = [Trade(1, "O#1", offers, True, 12, 40), Trade(2, "O#1", offers[:1], False, 1, 0)]
    story = told_of_one_trip(b.order("O", carrier="d"), Story(trades=trades, planned_by="d"))
    assert story["First plan"][0].startswith("d, whose customer's order it is, planned it first")
    assert [line.strip() for line in story["Offers in the exchange"][1:6]] == [
        "In round 1, it was opened with 11 other orders, and went to c. "
        "The winning bundles cost 40.00 less than those before.",
        "c asked 300.00 for A → B together with 2 other loads, and won.",
        "d asked 180.00 for A → B together with 1 other load: "
        "about as cheap, but it did not fit with the bundles that won.",
        "e asked 150.00 for A → H alone: about 65 more than those loads cost in other bundles.",
        "In round 2, it was opened alone, and stayed with c.",
    ]


def test_a_private_order_is_said_to_have_had_no_offers_from_others():
    story = told_of_one_trip(b.order("O", carrier="c", private=True), Story(planned_by="c"))
    assert story["First plan"] == ["It is private to c, which planned it and told no other party."]


def test_braces_in_a_name_are_not_a_template():
    order = replace(b.order("O", due=2), shipper="{0}")
    story = told_of_one_trip(order, None, locations=[Location("A", "{leg} {")])
    assert story["What was in the way"] == ["It waits 5 h at {leg} { for V (c)."]
