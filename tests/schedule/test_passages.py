import pytest

from groupage.ontology.scenario import Settings
from groupage.ontology.units import HOUR
from groupage.schedule.passages import trip_length
from groupage.schedule.working_time import DRIVE, Activity, Duty
from tests.builders import START, vehicle


@pytest.mark.parametrize("rules", ["eu", "us"])
def test_the_advertised_length_of_a_trip_is_what_a_rested_driver_takes(rules):
    duty = Duty(vehicle("V", movement="hire", driver_rules=rules), Settings(START))
    for driving in range(HOUR // 2, 30 * HOUR, HOUR // 2):
        [spells] = duty.place([Activity(DRIVE, driving)], START)
        assert trip_length(driving, rules) == spells[-1].end - START, driving / HOUR
