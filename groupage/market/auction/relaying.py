"""What the blackboard makes of tasks and bids on their way between orders and vehicles."""

from collections.abc import Sequence

from msgspec.structs import replace

from groupage.ontology.cargo import NO_TERMS
from groupage.ontology.positions import Bid, Booking, Task
from groupage.ontology.scenario import Order


def with_terms(
    tasks: tuple[Task, ...], order: Order, journey: Sequence[Booking]
) -> tuple[Task, ...]:
    """A load's free tasks with the order's demands, and with the end of its booked unloading."""
    if journey and journey[-1].unloaded.end > tasks[0].ready:
        tasks = (replace(tasks[0], unloaded=journey[-1].unloaded.end), *tasks[1:])
    terms = order.terms(tasks[0].load.quantity)
    if terms is NO_TERMS and all(task.terms == NO_TERMS for task in tasks):
        return tasks
    return tuple(
        replace(task, terms=terms.on_leg(not task.step, task.stops[-1] == order.destination))
        for task in tasks
    )


def for_first_release(task: Task) -> Task:
    """A team that does not read `unloaded` is told that the load gets there only then."""
    return replace(task, ready=task.unloaded, unloaded=0) if task.unloaded else task


def worth_showing(bids: Sequence[Bid]) -> tuple[Bid, ...]:
    """The offers. If none has a position, the refusal that misses a limit least comes first."""
    offers = [bid for bid in bids if bid.potential or bid.effective or bid.portions]
    if any(bid.potential or bid.effective for bid in offers):
        return tuple(offers)
    misses = [(bid.miss.by, number) for number, bid in enumerate(bids) if bid.miss]
    nearest = [bids[min(misses)[1]]] if misses else []
    return tuple(dict.fromkeys(nearest + offers))
