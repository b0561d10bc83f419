"""Ask a strategy, and refuse an answer that cannot be bid.

Strategies only advise. Every position still comes from a schedule, so none can overload a vehicle.
"""

from math import ceil, isfinite
from numbers import Real

from groupage.ontology.cargo import order_of
from groupage.ontology.errors import RunError
from groupage.ontology.positions import Task
from groupage.ontology.scenario import Order, Vehicle
from groupage.ontology.strategies import Choice, Option, Pricing, Queue, Rule
from groupage.ontology.units import NEVER, Moment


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


def _is_finite(answer: object) -> bool:
    return type(answer) is int or (isinstance(answer, Real) and isfinite(answer))


def _about(task: Task, vehicle: Vehicle | None = None) -> str:
    what = f"order {order}" if (order := order_of(task.load.id)) else "the list price"
    about = f"{what} from {task.stops[0]} to {task.stops[-1]}"
    return about if vehicle is None else f"{about} on vehicle {vehicle.id}"


def _refusal(strategy: object, method: str, answer: object, about: str, fix: str) -> RunError:
    name = f"{type(strategy).__module__}:{type(strategy).__qualname__}"
    return RunError(
        f"The strategy {name} is refused: its {method}() gave {answer!r} for {about}. {fix}"
    )
