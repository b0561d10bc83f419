"""What a carrier tells the platform of its work on the road. Version 0.1 has none of this."""

from groupage.ontology.acl import Content
from groupage.ontology.tracking import Disruption, Event, LateArrival


class ReportProgress(Content, frozen=True, omit_defaults=True):
    """A carrier reports pickups, deliveries, late arrivals and disruptions. A repeat is harmless.

    It is sent between waves, whenever any of these changes.
    """

    events: tuple[Event, ...] = ()
    taken_back: tuple[Event, ...] = ()
    """Events that were reported in error."""
    late: tuple[LateArrival, ...] = ()
    disruptions: tuple[Disruption, ...] = ()
    """These two are complete, and replace what the carrier said before."""
