from groupage.carrier.prices import Prices
from groupage.carrier.router.router import Router
from groupage.carrier.tour_offers import Tender
from groupage.ontology.cargo import NO_TERMS, Load
from groupage.ontology.messages.exchange import CallForTours
from groupage.ontology.scenario import Location, Settings
from groupage.ontology.shipments import Effort, Shipment
from groupage.ontology.units import Span
from groupage.schedule.availability import Availability
from groupage.schedule.handling import sites_of
from groupage.schedule.tour_model import TourModel
from groupage.schedule.working_time import Duty
from groupage.travel.roads import Roads
from groupage.travel.table import Travel
from tests.builders import START, at, vehicle


def test_a_loads_other_routing_is_priced_on_a_vehicle_that_does_not_hold_it():
    settings = Settings(START)
    places = [Location(id, x=x, y=0) for id, x in (("A", 0), ("H", 10), ("B", 50))]
    travel = Travel(places, settings.roads)
    trucks = [vehicle(id, 9, home="A", end="A", per_km=1) for id in ("V", "W")]
    free = [
        Availability(one, Roads(one, travel), Duty(one, settings), START, at(47), 0, (0,))
        for one in trucks
    ]
    model = TourModel(free, list("AHB"), sites_of(settings, places), settings)
    direct, to_hub = (
        model.add(Shipment(id, Load("O#1", 1), "A", end, at(8), NO_TERMS))
        for id, end in enumerate("BH")
    )
    router = Router(model)
    assert router.take(0, model.idle_tours[0])
    assert router.take(
        1, model.in_order(1, [(Span(at(8), at(8)), direct), (Span(at(9), at(9)), direct + 1)])
    )

    tender = Tender(router, {direct: 0b01, to_hub: 0b10}, 0, Prices())
    answer = tender.answer(CallForTours({}, Effort(0), bundles=((1,),)), {0: direct, 1: to_hub})

    assert [offer.shipments for offer in answer.offers] == [(1,)]
