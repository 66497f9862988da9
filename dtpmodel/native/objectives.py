"""Objectives, by bisection. A cap on a difference is a simple constraint, so it keeps any class."""

from collections.abc import Callable
from dataclasses import fields, replace

import numpy as np

from dtpmodel.errors import LimitError
from dtpmodel.native.tasks import Task
from dtpmodel.problem.answers import Answer, Status
from dtpmodel.problem.numbers import Array
from dtpmodel.problem.rows import FIRST, HAS_HIGH, HAS_LOW, RANGE, Rows


def minimize(task: Task, best: Array, floor: int, solve: Callable[[Task], object]) -> Answer:
    """Improve on the schedule `best`. `solve` returns the times of a task that has any."""
    assert task.problem.objective is not None
    x, y, _, _ = task.problem.objective
    bound, reason, tries = floor if x != y else 0, None, 0
    while (cost := int(best[x] - best[y])) > bound:
        # The least schedule is often the best already. Failing that, the objective may be unbounded.
        cap = (cost - 1, floor)[tries] if tries < 2 else (bound + cost - 1) // 2
        tries += 1
        try:
            found = solve(_capped(task, x, y, cap))
        except LimitError as error:
            reason = str(error)
            break
        if isinstance(found, np.ndarray):
            best = found - found[0]
        else:
            bound = cap + 1
    return Answer(status=Status.CONSISTENT, times=best, bound=bound, reason=reason)


def _capped(task: Task, x: int, y: int, cap: int) -> Task:
    rows, grid = task.problem.rows, task.grid
    low, high, flags = (-grid.infinity, cap, HAS_HIGH) if x else (-cap, grid.infinity, HAS_LOW)
    row = {"x": x or y, "y": y if x else 0, "kind": RANGE, "flags": FIRST | flags}

    def extended(column: Array, value: int) -> Array:
        return np.append(column, np.array([value], column.dtype))

    longer = Rows(*(extended(getattr(rows, column.name), row.get(column.name, 0)) for column in fields(Rows)))
    grid = replace(grid, low=extended(grid.low, low), high=extended(grid.high, high))
    grid = replace(grid, reach=grid.reach + abs(cap), span=grid.span + abs(cap))
    return replace(task, problem=replace(task.problem, rows=longer), grid=grid, certify=False)
