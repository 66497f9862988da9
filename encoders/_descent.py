"""Minimising a difference with a solver that can only say whether a cap can be met."""

from collections.abc import Callable
from dataclasses import replace

from dtpmodel.errors import LimitError
from dtpmodel.plugin import Answer, Clauses, Status


def descend(clauses: Clauses, attempt: Callable[[int | None], Answer]) -> Answer:
    """`attempt(cap)` looks for a schedule whose objective is `cap` or less, or for any schedule.

    The stride doubles while caps are met and starts again after a miss. So huge numbers take few
    steps, and few caps fall just below the optimum, where a proof costs the most.
    """
    best = attempt(None)
    if clauses.objective is None or best.status is not Status.CONSISTENT:
        return best
    x, y = clauses.objective
    bound, stride, leap = clauses.floor, 1, True
    while (cost := best.times[x] - best.times[y]) > bound:
        # First try the floor: that settles an unbounded objective, and is quickly refuted otherwise.
        cap = bound if leap else max(cost - stride, (bound + cost - 1) // 2)
        try:
            answer = attempt(cap)
        except LimitError as error:
            return replace(best, bound=bound, reason=str(error))
        if answer.status is Status.UNKNOWN:
            return replace(best, bound=bound, reason=answer.reason)
        if answer.status is Status.CONSISTENT:
            best, stride = answer, 2 * stride
        else:
            bound, stride = cap + 1, max(stride // 8, 1)
        leap = False
    return replace(best, bound=bound)
