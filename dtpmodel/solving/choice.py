"""Which solvers `auto` stands for, and when each starts. docs/performance.md has the measurements."""

import os

import numpy as np

from dtpmodel.kernels.runtime import is_cached, is_loaded
from dtpmodel.native.search.core import search
from dtpmodel.problem.grid import Grid
from dtpmodel.problem.limits import Limits
from dtpmodel.problem.problem import Problem
from dtpmodel.problem.rows import SLOT
from dtpmodel.solving.racing import Entrant

_FEW_ROWS = 200
# Clause learning cannot add up the load of a machine. With more processes than this, that tells.
_MOST_SLOTS = 10

# Seconds that the first solver has to itself. Most models are done by then.
_HEAD_START = 0.3
_BEFORE_COMPILING = 5.0


def entrants(problem: Problem, grid: Grid, limits: Limits) -> list[Entrant]:
    """For an NP-hard problem. With one worker, the choice depends on the problem alone."""
    slots = _most_slots(problem)
    rival = "cpsat" if problem.optimizes or slots else "z3"
    if problem.is_soft or slots > _MOST_SLOTS or not grid.fits:
        return [Entrant(rival)]
    is_tiny = len(problem.rows) < _FEW_ROWS
    if limits.workers == 1:
        return [Entrant(rival if is_tiny else "native")]
    if not is_tiny and is_loaded(search):
        has_spare_core = (os.cpu_count() or 1) > 1
        return [Entrant("native"), *[Entrant(rival, _HEAD_START)] * has_spare_core]
    return [Entrant(rival), Entrant("native", _HEAD_START, _further_delay)]


def _most_slots(problem: Problem) -> int:
    return int(np.diff(problem.starts)[problem.clause_kinds == SLOT].max(initial=0))


def _further_delay() -> float:
    """Only someone who has waited long already is made to share the machine with a compiler."""
    return 0.0 if is_cached(search) else _BEFORE_COMPILING


def prefers_native_session(problem: Problem) -> bool:
    return len(problem.rows) >= _FEW_ROWS and is_loaded(search)


def prefers_live_search(problem: Problem) -> bool:
    return prefers_native_session(problem) and _most_slots(problem) <= _MOST_SLOTS
