"""The invitation to a tour round, which a platform of version 0.1 sends. Vehicles decline it."""

from typing import ClassVar

from groupage.ontology.acl import CONTRACT_NET, Content


class TourInvitation(Content, frozen=True):
    """Only a platform of version 0.1 sends this. Its fields are not read."""

    protocol: ClassVar[str] = CONTRACT_NET
    performative: ClassVar[str] = "cfp"


class TourOpenings(Content, frozen=True):
    """Names no vehicle, which tells such a platform that they all stay out of the round."""

    protocol: ClassVar[str] = CONTRACT_NET
    performative: ClassVar[str] = "propose"
    openings: dict[str, str]
