"""Ask a strategy, and refuse an answer that cannot be bid.

Strategies only advise. Every position still comes from a schedule, so none can overload a vehicle.
"""

import traceback
from collections.abc import Collection, Hashable, Iterator, Mapping
from contextlib import contextmanager
from math import ceil, isfinite
from numbers import Real
from typing import Any, Final

from groupage.ontology.cargo import order_of
from groupage.ontology.errors import GroupageError, RunError
from groupage.ontology.mechanisms import Mechanism
from groupage.ontology.money import Cents, cents, money
from groupage.ontology.positions import Task
from groupage.ontology.scenario import Order, Vehicle
from groupage.ontology.strategies import Choice, Option, Pricing, Queue, Rule
from groupage.ontology.units import NEVER, Moment

LARGEST_AMOUNT: Final = 1e13


def priority(rule: Rule, task: Task) -> float:
    answer = rule.priority(task)
    if not _is_finite(answer):
        raise _refusal(rule, "priority", answer, _about(task), "A priority is a finite number.")
    return answer


def leave_at(rule: Rule, queue: Queue) -> Moment:
    answer = rule.leave_at(queue)
    if not (_is_finite(answer) and queue.earliest <= answer <= NEVER):
        fix = f"The vehicle cannot leave before queue.earliest, which is {queue.earliest}."
        raise _refusal(rule, "leave_at", answer, _about(queue.first, queue.vehicle), fix)
    return ceil(answer)


def wait_until(rule: Rule, queue: Queue) -> Moment:
    answer = rule.wait_until(queue)
    if not (_is_finite(answer) and answer >= queue.ready):
        fix = f"It is a moment, not a duration, and no earlier than queue.ready ({queue.ready})."
        raise _refusal(rule, "wait_until", answer, _about(queue.first, queue.vehicle), fix)
    return int(answer)


def price(pricing: Pricing, task: Task, cost: float, vehicle: Vehicle) -> float:
    answer = pricing.price(task, cost, vehicle)
    # A load that replaces a dearer empty way adds a cost below zero.
    if not (_is_finite(answer) and (answer >= 0 or cost < 0)):
        fix = "A price is a finite number, and not negative."
        raise _refusal(pricing, "price", answer, _about(task, vehicle), fix)
    return float(answer)


def score(choice: Choice, order: Order, option: Option) -> tuple[float, ...]:
    answer = choice.score(order, option)
    numbers = answer if isinstance(answer, tuple) else (answer,)
    if not all(map(_is_finite, numbers)):
        about = f"order {order.id} on vehicle {option.vehicle} of {option.carrier}"
        fix = "A score is a finite number, or a tuple of them."
        raise _refusal(choice, "score", answer, about, fix)
    return numbers


def verdict(plug_in: object, hook: str, *arguments: object) -> bool:
    answer = call(plug_in, hook, *arguments)
    # NumPy's own booleans pass. A forgotten `return` must not pass for a no.
    if not (isinstance(answer, Hashable) and answer in {True, False}):
        raise _refusal(plug_in, hook, answer, "a question", "The answer is True or False.")
    return bool(answer)


def report_alone(pricing: Pricing, alone: Cents) -> Cents:
    answer = call(pricing, "report_alone", money(alone))
    if not (_is_finite(answer) and 0 <= answer <= LARGEST_AMOUNT):
        fix = "A cost is a finite number, and not negative."
        raise _refusal(pricing, "report_alone", answer, f"a cost of {money(alone)}", fix)
    return cents(answer)


def ranked_price(mechanism: Mechanism, task: Task, carrier: str, price: float) -> float:
    answer = mechanism.score(task, carrier, price)
    if not (_is_finite(answer) and (answer >= 0 or price < 0)):
        fix = "A score is a finite number, and not negative."
        raise _refusal(mechanism, "score", answer, _about(task), fix)
    return float(answer)


def amounts(
    mechanism: Mechanism, hook: str, answer: object, carriers: Collection[str]
) -> dict[str, Cents]:
    least = 0 if hook == "prices" else -LARGEST_AMOUNT
    if not isinstance(answer, Mapping) or not all(
        id in carriers and _is_finite(amount) and least <= amount <= LARGEST_AMOUNT
        for id, amount in answer.items()
    ):
        fix = "The answer maps its carriers to finite numbers, and a price is not negative."
        raise _refusal(mechanism, hook, answer, "the award", fix)
    return {id: cents(amount) for id, amount in answer.items()}


def call(plug_in: object, hook: str, *arguments: object) -> Any:
    with blaming(plug_in, hook):
        return getattr(plug_in, hook)(*arguments)


@contextmanager
def blaming(plug_in: object, hook: str) -> Iterator[None]:
    """An exception becomes an error that names the hook, and the file and line."""
    try:
        yield
    except GroupageError:
        raise
    except Exception as error:
        frame = traceback.extract_tb(error.__traceback__)[-1]
        raise RunError(
            f"The strategy {_name(plug_in)} failed in {hook}(): {type(error).__name__}: {error} "
            f"({frame.filename}, line {frame.lineno})"
        ) from error


def _name(plug_in: object) -> str:
    return f"{type(plug_in).__module__}:{type(plug_in).__qualname__}"


def _is_finite(answer: object) -> bool:
    return type(answer) is int or (isinstance(answer, Real) and isfinite(answer))


def _about(task: Task, vehicle: Vehicle | None = None) -> str:
    what = f"order {order}" if (order := order_of(task.load.id)) else "the list price"
    about = f"{what} from {task.stops[0]} to {task.stops[-1]}"
    return about if vehicle is None else f"{about} on vehicle {vehicle.id}"


def _refusal(strategy: object, method: str, answer: object, about: str, fix: str) -> RunError:
    name = _name(strategy)
    return RunError(
        f"The strategy {name} is refused: its {method}() gave {answer!r} for {about}. {fix}"
    )
