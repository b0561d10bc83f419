"""Messages about the network: carriers advertise it, and orders ask for routes through it."""

from datetime import date
from typing import ClassVar, Literal

from msgspec import Struct

from groupage.ontology.acl import Content
from groupage.ontology.adverts import Line, Passage, Route
from groupage.ontology.cargo import NO_TERMS, Load, Terms
from groupage.ontology.plan import Reason
from groupage.ontology.scenario import Location, Objective
from groupage.ontology.units import Moment


class Advertise(Content, frozen=True):
    """The environment asks a vehicle agent what it offers to the public."""


class Advert(Content, frozen=True):
    """A vehicle agent's legs, departures and list prices."""

    performative: ClassVar[str] = "inform"
    lines: tuple[Line, ...]


class LearnNetwork(Content, frozen=True):
    """The environment gives the path finder all carriers' lines, which replace those it had."""

    lines: tuple[Line, ...]


class RouteQuery(Struct, frozen=True, omit_defaults=True, gc=False):
    load: Load
    origin: str
    destination: str
    ready: Moment
    due: Moment
    objective: Objective = "early"
    avoid: tuple[tuple[str, ...], ...] = ()
    """Tasks, by their stops, that the route must not have."""
    parts: Literal["none", "fewest", "all"] = "none"
    """Which part sizes to tell: the largest if the whole has no route, or all that might help."""
    whole_units: bool = False
    other_vehicles: bool = False
    """Also avoid the free vehicles of the last avoided task: a detour brings them no nearer."""
    terms: Terms = NO_TERMS
    max_hand_overs: int | None = None
    """With a limit, legs on which the load is to stay aboard become one task."""


class PartSize(Struct, frozen=True):
    """A part of this quantity can use vehicles that are too small for the whole load."""

    quantity: float
    route: Route


class RouteAnswer(Struct, frozen=True, omit_defaults=True):
    routes: tuple[Route, ...] = ()
    sizes: tuple[PartSize, ...] = ()
    reason: Reason | None = None
    """Why there is no route, unless the query avoided some."""


class FindRoutes(Content, frozen=True):
    """An order agent asks the path finder for candidate routes."""

    queries: tuple[RouteQuery, ...]


class RoutesFound(Content, frozen=True, omit_defaults=True):
    """The path finder answers each query in turn. `passages` say when the legs can be travelled."""

    performative: ClassVar[str] = "inform"
    answers: tuple[RouteAnswer, ...]
    passages: dict[int, Passage]
    places: tuple[Location, ...] = ()
    """Those on the routes that have opening hours or handling times."""
    holidays: tuple[date, ...] = ()
