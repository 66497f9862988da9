"""The native solver: picks the engine, and whether it runs compiled."""

import numpy as np

from dtpmodel.errors import UnsupportedError, warn
from dtpmodel.kernels.runtime import Runtime
from dtpmodel.native.engine import Engine
from dtpmodel.problem.answers import Answer, Refutation, Status
from dtpmodel.problem.classes import Shape
from dtpmodel.problem.grid import Grid
from dtpmodel.problem.limits import Limits
from dtpmodel.problem.problem import Problem

# Below this many rows, interpreting takes a few milliseconds; loading compiled code takes a second.
_LARGE = 1000

_CLASSES = ("stp", "t2dtp", "stpt", "rdtp")


def obstacle(problem: Problem, shape: Shape) -> str | None:
    """Why the native solver cannot take the problem, if it cannot."""
    if shape.name not in _CLASSES:
        culprit = problem.labels.describe(problem.owners(shape.because).item(0))
        return f"the model is of class {shape.name}, because of {culprit}"
    if problem.objective is not None:
        return "the model has an objective"
    return None


def solve(
    problem: Problem, shape: Shape, grid: Grid, limits: Limits, *, compiled: bool | None = None
) -> Answer:
    if reason := obstacle(problem, shape):
        raise UnsupportedError(f'solver "native" cannot take this: {reason}. Use solver="auto".')
    runtime = Runtime(_runs_compiled(problem, grid, compiled), limits)
    engine = Engine(problem, grid, shape.reference, runtime)
    found = engine.solve()
    stats = {"compiled": runtime.compiled, **engine.counters}
    if not isinstance(found, np.ndarray):
        return Refutation(certificate=found, stats=stats)
    if shape.reference != 0:  # nothing is tied to the origin, so start there
        found = found - found[1:].min()
        found[0] = 0
    return Answer(
        status=Status.CONSISTENT, times=found, booleans=[False] * problem.boolean_count, stats=stats
    )


def _runs_compiled(problem: Problem, grid: Grid, wanted: bool | None) -> bool:
    large = len(problem.rows) + len(problem.scopes.start) + problem.event_count // 4 >= _LARGE
    if grid.fits or not (large if wanted is None else wanted):
        return large if wanted is None else bool(wanted)
    warn(
        f"exact times need more than 64 bits, because of {problem.widest_bound()}. "
        "The answer will be exact, but takes far longer. To round the given numbers, use "
        "Model(resolution=1e-6) or a coarser one (--resolution on the command line)."
    )
    return False
