"""From a strategy's name, as in `markup(rate=0.2)` or `my_module:MyRule`, to the strategy."""

import ast
import inspect
import pkgutil
import re
import sys
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Final, NamedTuple, TypeAlias, TypeVar

from msgspec.structs import replace

from groupage.behaviours.choices import ByObjective, Cheapest
from groupage.behaviours.learning import LearningMarkup
from groupage.behaviours.pricings import AtCost, Markup, Misreport
from groupage.behaviours.rules import PAPER_RULES, QuantityBased, TimeBased
from groupage.carrier.office import AsBid
from groupage.market.settlement.mechanisms import MECHANISMS
from groupage.ontology import vetting
from groupage.ontology.errors import InputError
from groupage.ontology.mechanisms import Mechanism
from groupage.ontology.record import Lineup
from groupage.ontology.scenario import Carrier, RuleName, Scenario
from groupage.ontology.strategies import Choice, Pricing, Rule, Strategies, overrides
from groupage.runtime.hooks import check_hooks

S = TypeVar("S", Rule, Pricing, Choice, Mechanism)
Assigned: TypeAlias = str | S | Mapping[str, str | S] | None
"""One strategy for everyone, or one for each carrier or shipper that is named."""
Agents: TypeAlias = str | type | Mapping[str, str | type] | None
"""The same for subclasses of `spade.Agent`, or their names."""

EVERYONE_ELSE: Final = "*"
_CALL: Final = r"(?P<name>[\w.:-]+)\s*(?P<arguments>\(.*\))?"
_PAPER_NAMES: Final = {type(rule): name for name, rule in PAPER_RULES.items()}


class _Kind(NamedTuple):
    noun: str
    party: str
    entry_points: str
    built_in: Mapping[str, type]


_KINDS: Final[Mapping[type, _Kind]] = {
    Rule: _Kind(
        "rule",
        "carrier",
        "groupage.rules",
        {str(name): type(rule) for name, rule in PAPER_RULES.items()}
        | {"time-based": TimeBased, "quantity-based": QuantityBased},
    ),
    Pricing: _Kind(
        "pricing",
        "carrier",
        "groupage.pricings",
        {"cost": AtCost, "markup": Markup, "misreport": Misreport, "learning": LearningMarkup},
    ),
    Choice: _Kind(
        "choice", "shipper", "groupage.choices", {"objective": ByObjective, "cheapest": Cheapest}
    ),
    Mechanism: _Kind("mechanism", "platform", "groupage.mechanisms", MECHANISMS),
    AsBid: _Kind("agent", "carrier", "", {}),
}


def load(base: type[S], named: str | S, folders: Iterable[Path] = ()) -> S:
    """A module is looked for among the installed ones, in `folders`, and in the current folder."""
    noun = _KINDS[base].noun
    if isinstance(named, base):
        check_hooks(type(named), base)
        return named
    if not isinstance(named, str):
        raise InputError(
            f"A {noun} is a name or an instance of groupage.{base.__name__}, not {named!r}."
        )
    call = re.fullmatch(_CALL, named.strip(), re.DOTALL)
    if call is None:
        raise _unknown(base, named)
    found = _find(base, call["name"], folders)
    if not (isinstance(found, type) and issubclass(found, base)):
        raise InputError(
            f"The {noun} {call['name']} must be a subclass of groupage.{base.__name__}."
        )
    check_hooks(found, base)
    parameters = _parameters(noun, named, call["arguments"] or "()")
    known = inspect.signature(found)
    try:
        known.bind(**parameters)
    except TypeError as error:
        takes = ", ".join(known.parameters) or "no parameters"
        raise InputError(f"The {noun} {named} cannot be made: {error}. It takes {takes}.") from None
    try:
        return found(**parameters)
    except Exception as error:
        raise InputError(f"The {noun} {named} cannot be made: {error}.") from error


def load_agent(named: str | type, folders: Iterable[Path] = ()) -> AsBid:
    """The pricing of a carrier for which this `spade.Agent` bids. The agent is made later."""
    # Imported first, so that the agent's own `import spade` does not load SPADE's server.
    from groupage.behaviours.spade_classes import StockAgent

    found: object = named
    parameters: dict[str, Any] = {}
    if isinstance(named, str):
        call = re.fullmatch(_CALL, named.strip(), re.DOTALL)
        if call is None or ":" not in call["name"]:
            raise InputError(f"There is no agent {named!r}. Name its class as module:Class.")
        found = _find(AsBid, call["name"], folders)
        parameters = _parameters("agent", named, call["arguments"] or "()")
    if not (isinstance(found, type) and issubclass(found, StockAgent)):
        raise InputError(f"The agent {named} must be a subclass of spade.agent.Agent.")
    try:
        inspect.signature(found).bind("jid", "password", **parameters)
    except TypeError as error:
        raise InputError(
            f"The agent {named} cannot be made: {error}. It is given a jid, a password and the "
            "parameters in brackets after its name."
        ) from None
    return AsBid(found, parameters)


def by_party(options: Iterable[str]) -> dict[str, str]:
    """From the values of a repeated option, each `STRATEGY` or `PARTY=STRATEGY`."""
    assigned = {}
    for option in options:
        # A party's name is free text, so it too may end in brackets.
        parts = re.fullmatch(rf"(?:(?P<party>.+?)=)??(?!.*\)=)(?P<call>{_CALL})", option, re.DOTALL)
        party, call = (parts["party"], parts["call"]) if parts else (None, option)
        assigned[party or EVERYONE_ELSE] = call
    return assigned


def assign(
    scenario: Scenario,
    rule: Assigned[Rule] = None,
    pricing: Assigned[Pricing] = None,
    choice: Assigned[Choice] = None,
    folders: tuple[Path, ...] = (),
    mechanism: str | Mechanism | None = None,
    agent: Agents = None,
) -> tuple[Scenario, Strategies]:
    """The scenario as it runs under these rules, and the strategies to hand to its agents."""
    carriers = [carrier.id for carrier in scenario.carriers]
    shippers = {order.shipper for order in scenario.orders}
    rules, rule_names = _share_out(Rule, rule, carriers, folders)
    pricings, pricing_names = _share_out(Pricing, pricing, carriers, folders)
    choices, choice_names = _share_out(Choice, choice, shippers, folders)  # type: ignore[type-abstract]
    mechanism = Lineup().mechanism if mechanism is None else mechanism
    paying = load(Mechanism, mechanism, folders)
    agents = _by_name(AsBid, agent, carriers)
    agent_names = {carrier: _name_of_agent(one) for carrier, one in agents.items()}
    for carrier, named in agents.items():
        if isinstance(pricing, Mapping) and carrier in pricing:
            raise InputError(f"{carrier} has an agent, which sets its prices. Drop its pricing.")
        if overrides(paying, Mechanism, "admits", "score"):
            raise InputError("An agent cannot bid under a mechanism that weights or bars bids.")
        pricings[carrier] = load_agent(named, folders)
        pricing_names.pop(carrier, None)
    names = Lineup(rule_names, pricing_names, choice_names, _name_of(Mechanism, mechanism))
    ruled = (under(carrier, rules.get(carrier.id)) for carrier in scenario.carriers)
    return replace(scenario, carriers=tuple(ruled)), Strategies(
        {carrier: own for carrier, own in rules.items() if is_plug_in(own)},
        pricings,
        choices,
        paying,
        replace(names, agents=agent_names),
    )


def started(strategies: Strategies, seed: int) -> Strategies:
    """As the agents of one run take them."""
    seated = strategies.seated(seed)
    for strategy in seated.players():
        vetting.call(strategy, "on_start")
    return seated


def under(carrier: Carrier, rule: Rule | None) -> Carrier:
    """With its vehicles on or off their timetables, as the rule has it."""
    if rule is None:
        return carrier
    nearest: RuleName = "fixed-wsd" if rule.by_timetable else "demand-wsd"
    return carrier.with_rule(_PAPER_NAMES.get(type(rule), nearest))


def is_plug_in(rule: Rule) -> bool:
    """The paper's rules are stated in a vehicle, which adapts them to the way that it moves."""
    return type(rule) not in _PAPER_NAMES


def _share_out(
    base: type[S], assigned: Assigned[S], parties: Iterable[str], folders: tuple[Path, ...]
) -> tuple[dict[str, S], dict[str, str]]:
    """By party, its strategy and the name of that. A name makes an instance for each party."""
    named = _by_name(base, assigned, parties)
    usual = assigned.get(EVERYONE_ELSE) if isinstance(assigned, Mapping) else assigned
    if usual is not None and all(one is not usual for one in named.values()):
        # No one is left to take it, but a slip in it should still show.
        load(base, usual, folders)
    made = {party: load(base, one, folders) for party, one in named.items()}
    return made, {party: _name_of(base, one) for party, one in named.items()}


def _by_name(base: type, assigned: object, parties: Iterable[str]) -> dict[str, Any]:
    """What is assigned to each party that has anything."""
    if assigned is None:
        return {}
    kind, known = _KINDS[base], sorted(parties)
    stated = assigned if isinstance(assigned, Mapping) else {EVERYONE_ELSE: assigned}
    for party in stated:
        if party != EVERYONE_ELSE and party not in known:
            listed = ", ".join([name for name in known if name][:20]) or "none"
            raise InputError(
                f"{'An' if base is AsBid else 'A'} {kind.noun} is given for {party!r}, "
                f"which is no {kind.party} of this scenario. Its {kind.party}s are: {listed}."
            )
    return {p: stated[key] for p in known if (key := p if p in stated else EVERYONE_ELSE) in stated}


def _name_of_agent(named: str | type) -> str:
    return f"{named.__module__}:{named.__qualname__}" if isinstance(named, type) else str(named)


def _name_of(base: type, named: object) -> str:
    """An instance is named by its class, and those parameters that it keeps as plain values."""
    if isinstance(named, str):
        return named.strip()
    kind, built_in = type(named), {one: name for name, one in _KINDS[base].built_in.items()}
    values = {name: getattr(named, name, ...) for name in inspect.signature(kind).parameters}
    given = ", ".join(f"{name}={x!r}" for name, x in values.items() if _is_plain(x))
    name = built_in.get(kind, f"{kind.__module__}:{kind.__qualname__}")
    return f"{name}({given})" if given else name


def _is_plain(value: object) -> bool:
    if isinstance(value, tuple | list):
        return all(map(_is_plain, value))
    return value is None or isinstance(value, str | int | float)


def _find(base: type, name: str, folders: Iterable[Path]) -> object:
    kind = _KINDS[base]
    if name in kind.built_in:
        return kind.built_in[name]
    if ".py:" in name and Path(name.partition(":")[0]).is_file():
        raise InputError(f"Name the {kind.noun} without .py, as {name.replace('.py:', ':')}.")
    references = {name} if ":" in name else _installed(kind).get(name)
    if not references:
        raise _unknown(base, name)
    if len(references) > 1:
        raise InputError(
            f"Several installed plug-ins call their {kind.noun} {name}. "
            f"Name the one that you mean: {' or '.join(sorted(references))}."
        )
    [reference] = references
    try:
        with _importing_from([*folders, Path.cwd()]):
            return pkgutil.resolve_name(reference)
    except Exception as error:
        raise InputError(
            f"The {kind.noun} {name} cannot be loaded: {type(error).__name__}: {error}. "
            "Name a class as module:Class, installed or in the current folder."
        ) from error


def _installed(kind: _Kind) -> dict[str, set[str]]:
    # Imported here because it is slow, and a built-in strategy does not need it.
    from importlib.metadata import entry_points

    references: dict[str, set[str]] = {}
    for entry in entry_points(group=kind.entry_points):
        references.setdefault(entry.name, set()).add(f"{entry.module}:{entry.attr}")
    return references


@contextmanager
def _importing_from(folders: Iterable[Path]) -> Iterator[None]:
    """They come last, so that no file in them can stand in for an installed module."""
    added = [name for name in dict.fromkeys(map(str, folders)) if name not in sys.path]
    sys.path += added
    try:
        yield
    finally:
        for folder in added:
            sys.path.remove(folder)


def _parameters(noun: str, named: str, arguments: str) -> dict[str, Any]:
    """They are read, never run."""
    try:
        match ast.parse(f"f{arguments}", mode="eval").body:
            case ast.Call(func=ast.Name(), args=[], keywords=given) if all(k.arg for k in given):
                return {str(keyword.arg): ast.literal_eval(keyword.value) for keyword in given}
    except (SyntaxError, ValueError, TypeError):
        pass
    raise InputError(
        f"The parameters of the {noun} {named} cannot be read. "
        "Give each a name and a plain value, as in markup(rate=0.2)."
    )


def _unknown(base: type, name: str) -> InputError:
    kind = _KINDS[base]
    names = ", ".join(dict.fromkeys([*kind.built_in, *sorted(_installed(kind))]))
    return InputError(
        f"There is no {kind.noun} {name!r}. Choose from {names}, or name a class as module:Class."
    )
