from groupage.schedule.temporal_network import Event, loosen, rewind, tighten


def tie(first, second, lag, key="load", transfer=None):
    first.precedes[key], second.follows[key] = (second, lag, transfer), (first, lag, transfer)


def windows(*events):
    return [(event.earliest, event.latest) for event in events]


def chain():
    events = Event(10, 100), Event(0, 100), Event(0, 60)
    tie(events[0], events[1], 5)
    tie(events[1], events[2], 20)
    return events


def test_ties_narrow_the_windows_in_both_directions():
    events = chain()
    assert tighten(events, [])
    assert windows(*events) == [(10, 35), (15, 40), (35, 60)]


def test_a_tie_that_goes_widens_them_again():
    first, second, third = events = chain()
    tighten(events, [])
    del first.precedes["load"], second.follows["load"]
    loosen([first, second], [])
    assert windows(first, second, third) == [(10, 100), (0, 40), (20, 60)]


def test_departures_that_wait_for_each_other_are_refused_and_can_be_put_back():
    first, _, third = events = chain()
    tighten(events, [])
    before, trail = windows(*events), []
    tie(third, first, 1, "another")
    assert not tighten([third, first], trail)
    rewind(trail, 0)
    assert windows(*events) == before
