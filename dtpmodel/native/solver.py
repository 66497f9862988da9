"""The native solver: picks the engine, and whether it runs compiled."""

from dataclasses import replace
from functools import partial
from typing import Literal

import numpy as np

from dtpmodel.kernels.runtime import runtime_for
from dtpmodel.native.engine import Engine
from dtpmodel.native.hyper_engine import HyperEngine
from dtpmodel.native.objectives import minimize
from dtpmodel.native.soft_engine import LastFlow, SoftEngine
from dtpmodel.native.tasks import Task
from dtpmodel.native.thresholds import cost_terms
from dtpmodel.problem.answers import Answer, Refutation, Status
from dtpmodel.problem.certificates import Certificate, ForcedBounds, NegativeCycle
from dtpmodel.problem.classes import Shape
from dtpmodel.problem.clauses import Range
from dtpmodel.problem.costs import CostScale
from dtpmodel.problem.limits import Limits
from dtpmodel.problem.numbers import WORD, Array, magnitude
from dtpmodel.problem.rows import SOFT


def solve(
    shape: Shape,
    last_flow: LastFlow | None,
    scale: CostScale,
    limits: Limits,
    *,
    compiled: bool | None = None,
    proof: bool = False,
    theory: Literal["dense", "sparse"] | None = None,
) -> Answer:
    problem = scale.problem
    if not shape.tractable:
        from dtpmodel.native.search.solver import search  # tractable models need not wait for this import

        return search(scale, limits, compiled, proof, theory)
    task = _task(shape, scale, limits, compiled)
    if shape.name == "soft":  # other classes may have penalties too, on what cannot fail
        found: Answer | Array | Certificate = _optimize_soft(task, scale, last_flow or LastFlow())
    else:
        found = _solve_hard(shape, task)
    if isinstance(found, np.ndarray):
        found = Answer(status=Status.CONSISTENT, times=found)
    if not isinstance(found, Answer):
        return Refutation(certificate=found, stats={"compiled": task.runtime.compiled, **task.counters})
    times = np.asarray(found.times)
    if shape.reference != 0:  # nothing is tied to the origin, so start there
        times = times - times[1:].min()
        times[0] = 0
    if problem.objective is not None:
        found = minimize(task, times, scale.floor, partial(_solve_hard, shape))
        times = np.asarray(found.times)
    stats = {"compiled": task.runtime.compiled, **task.counters}
    return replace(found, times=times, booleans=[False] * problem.boolean_count, stats=stats)


def schedule_within(shape: Shape, scale: CostScale, limits: Limits, bounds: Range | None) -> Answer:
    """Any schedule of a hard, tractable problem that also meets `bounds`."""
    task = replace(_task(shape, scale, limits, None), certify=False)
    found = _solve_hard(shape, task if bounds is None else task.with_range(bounds))
    if not isinstance(found, np.ndarray):
        return Answer(status=Status.INCONSISTENT)
    return Answer(
        status=Status.CONSISTENT, times=found - found[0], booleans=[False] * task.problem.boolean_count
    )


def _task(shape: Shape, scale: CostScale, limits: Limits, compiled: bool | None) -> Task:
    problem = scale.problem
    size = (
        len(problem.rows)
        + len(problem.scopes.start) * (1 + len(problem.penalties))
        + problem.event_count // 4
    )
    return Task(
        problem, scale.grid, shape.reference, runtime_for(problem, scale.grid, size, compiled, limits)
    )


def _solve_hard(shape: Shape, task: Task) -> Array | Certificate:
    if shape.name.endswith("hytn"):
        return HyperEngine(task, tails=shape.name == "tail-hytn").solve()
    return Engine(task).solve()


def _optimize_soft(task: Task, scale: CostScale, last_flow: LastFlow) -> Answer | Certificate:
    is_hard, terms = ~task.problem.rows.flagged(SOFT), cost_terms(task, scale)
    hard = task.select(is_hard)
    if magnitude(terms.cost) * len(terms.cost) * 16 >= WORD:
        terms = terms._replace(cost=terms.cost.astype(object))
        hard = replace(hard, runtime=replace(hard.runtime, compiled=False))
    found = SoftEngine(hard, terms, last_flow).optimize()
    if isinstance(found, NegativeCycle | ForcedBounds):
        return replace(found, clauses=np.flatnonzero(is_hard[task.problem.starts[:-1]])[found.clauses])
    return found
