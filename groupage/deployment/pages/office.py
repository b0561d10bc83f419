"""What the API of every party has: its status, its places and its statement."""

from collections.abc import Callable, Sequence
from typing import Generic, TypeAlias, TypeVar

from msgspec import Struct

from groupage.deployment.config import AnyConfig
from groupage.deployment.errands import Errands
from groupage.deployment.pages.money import Statements, statements_of
from groupage.deployment.status import PartyStatus, status_of
from groupage.deployment.store import Store
from groupage.deployment.vitals import read_vitals
from groupage.ontology.messages.enquiries import AskStatement, StatementGiven
from groupage.ontology.scenario import Location, Settings
from groupage.ontology.statements import Statement
from groupage.report.api import Answer, Health, Operation
from groupage.report.wording import Wording

ReadNetwork: TypeAlias = Callable[[], tuple[Settings, Sequence[Location]]]
C = TypeVar("C", bound=AnyConfig)


class NamedPlace(Struct, frozen=True):
    id: str
    name: str
    address: str
    contact: str


class Network(Answer, frozen=True):
    timezone: str
    currency: str
    places: list[NamedPlace]


class Office(Generic[C]):
    """What a party's people can ask and do. It keeps nothing itself, and works on the store."""

    def __init__(self, config: C, store: Store, network: ReadNetwork) -> None:
        self.config, self.store, self.read_network = config, store, network

    @property
    def words(self) -> Wording:
        return Wording(*self.read_network())

    def operations(self) -> list[Operation]:
        return [
            Operation("read", "/api/party", self.party),
            Operation("read", "/api/network", self.network),
            Operation("read", "/api/statement", self.statement),
        ]

    def party(self) -> PartyStatus:
        """Whether the party is in touch, and what it holds, as `groupage status` shows it."""
        return status_of(self.config, self.store, self.words)

    def network(self) -> Network:
        """The time zone, the currency and the places."""
        settings, locations = self.read_network()
        places = [
            NamedPlace(one.id, one.name or one.id, one.address, one.contact) for one in locations
        ]
        return Network(settings.timezone, settings.currency, places)

    async def statement(self) -> Statements:
        """What the party owes or is owed. The platform is asked for it."""
        return statements_of([await ask_statement(self.store)], self.words)

    def health(self) -> Health:
        """Whether the party is in touch with the platform."""
        vitals = read_vitals(self.store)
        fault = vitals.fault if vitals else f"the {self.config.role} is not running"
        return Health(fault is None, fault)


async def ask_statement(store: Store) -> Statement:
    answer = await Errands(store).ask(AskStatement())
    assert isinstance(answer, StatementGiven)
    return answer.statement
