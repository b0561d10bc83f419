"""These messages let a carrier work with a platform of version 0.1, whose way of renegotiating
tours the exchange has replaced.
"""

from typing import ClassVar

from groupage.ontology.acl import CONTRACT_NET, Content


class TourInvitation(Content, frozen=True):
    """A platform of version 0.1 invites vehicles to renegotiate tours. Its fields are not read."""

    protocol: ClassVar[str] = CONTRACT_NET
    performative: ClassVar[str] = "cfp"


class TourOpenings(Content, frozen=True):
    """The carrier declines the invitation, by answering with an empty list."""

    protocol: ClassVar[str] = CONTRACT_NET
    performative: ClassVar[str] = "propose"
    openings: dict[str, str]
