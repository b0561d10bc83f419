"""Has numba compile everything that a plan may need, by planning one shipment."""

from groupage.carrier.router.search import Search
from groupage.ontology.cargo import Load
from groupage.ontology.scenario import Location, Settings, Vehicle
from groupage.ontology.shipments import Shipment
from groupage.ontology.units import DAY
from groupage.schedule.availability import Availability
from groupage.schedule.handling import sites_of
from groupage.schedule.tour_model import TourModel
from groupage.schedule.working_time import DRIVE, Activity, Duty
from groupage.travel.roads import Roads
from groupage.travel.table import Travel


def warm_up() -> None:
    settings, places = Settings(365 * DAY), [Location("A", x=0, y=0), Location("B", x=1, y=0)]
    vehicle = Vehicle("V", 1, home="A", driver_rules="eu")
    roads, duty = Roads(vehicle, Travel(places, settings.roads)), Duty(vehicle, settings)
    duty.place([Activity(DRIVE, 1)], settings.start)
    free = Availability(vehicle, roads, duty, settings.start, settings.start + DAY, 0, None)
    model = TourModel([free], ["A", "B"], sites_of(settings, places), settings)
    pickup = model.add(Shipment(0, Load("O#1", 1), "A", "B", settings.start))
    search = Search(model, {0: model.idle_tours[0]}, [pickup], 0)
    search.fill()
    search.anneal(1, 1.0)
    search.price([(0, [pickup])], 1)
    model.bookings("", 0, search.best()[0].stops)
