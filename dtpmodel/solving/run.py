"""One solve, from a frozen problem to a checked outcome."""

import math
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace

from dtpmodel.checking.certificates import verify_certificate
from dtpmodel.checking.schedules import Charge, verify_schedule
from dtpmodel.errors import LimitError, ModelError, SolverError
from dtpmodel.native import solver as native
from dtpmodel.problem.answers import Answer, Assignment, Refutation, Status
from dtpmodel.problem.certificates import Certificate
from dtpmodel.problem.classes import classify
from dtpmodel.problem.clauses import lower
from dtpmodel.problem.costs import CostScale, cost_scale
from dtpmodel.problem.grid import to_grid
from dtpmodel.problem.limits import Limits
from dtpmodel.problem.numbers import Bound, Number, show, whole_array
from dtpmodel.problem.problem import Problem
from dtpmodel.solving import registry
from dtpmodel.solving.choice import choose


@dataclass(frozen=True, eq=False)
class Outcome:
    """An answer that has passed the checker, in the user's units."""

    status: Status
    solver: str
    reason: str | None = None
    stats: Mapping[str, object] = field(default_factory=dict)
    schedule: Assignment | None = None
    certificate: Certificate | None = None
    charges: tuple[Charge, ...] = ()
    objective: Number | None = None
    bound: Bound | None = None


def solve(problem: Problem, solver: str, limits: Limits, **options: object) -> Outcome:
    began = time.perf_counter()
    shape = classify(problem)
    if solver == "auto":
        if options:
            raise ModelError(f"option {next(iter(options))!r} belongs to one solver; name it with solver=")
        solver = choose(problem, shape)
    function: Callable[..., Answer] = native.solve if solver == "native" else registry.load(solver).solve
    registry.check_options(solver, function, options)

    try:
        limits.check()
        grid = to_grid(problem, compact=solver != "native")
        scale = cost_scale(problem, grid)
        if solver == "native":
            answer = function(problem, shape, grid, limits, **options)
        else:
            answer = function(lower(problem, grid, scale, limits), limits, **options)
    except LimitError as error:
        outcome = Outcome(Status.UNKNOWN, solver, str(error))
    else:
        outcome = _checked(problem, scale, solver, answer)
    return replace(
        outcome, stats={**outcome.stats, "class": shape.name, "seconds": time.perf_counter() - began}
    )


def _checked(problem: Problem, scale: CostScale, solver: str, answer: Answer) -> Outcome:
    outcome = Outcome(Status(answer.status), solver, answer.reason, answer.stats)
    try:
        if isinstance(answer, Refutation):
            verify_certificate(problem, answer.certificate)
            return replace(outcome, certificate=answer.certificate)
        if outcome.status is not Status.CONSISTENT:
            return outcome
        booleans = [bool(value) for value in answer.booleans[: problem.boolean_count]]
        schedule = Assignment(*scale.grid.times(whole_array(answer.times)), booleans)
        audit = verify_schedule(problem, schedule)
        outcome = replace(outcome, schedule=schedule, charges=tuple(audit.charges), objective=audit.objective)
        return outcome if audit.objective is None else _with_bound(outcome, audit.objective, scale, answer)
    except SolverError as error:
        raise SolverError(f"solver {solver!r} gave a wrong answer: {error}") from None


def _with_bound(outcome: Outcome, value: Number, scale: CostScale, answer: Answer) -> Outcome:
    objective, bound, reason = scale.problem.objective, scale.bound(answer.bound), outcome.reason
    if (bound < value) if objective is not None and objective.sign < 0 else (bound > value):
        raise SolverError(f"its schedule reaches {show(value)}, beyond its own bound of {show(bound)}")
    if bound == value:
        reason = None
    elif objective is not None:
        cost = int(answer.times[objective.x]) - int(answer.times[objective.y])
        if cost <= scale.floor:
            reason = "the objective is unbounded"
        elif cost == answer.bound and bound not in (-math.inf, math.inf):
            reason = f"the bound {show(bound)} is unattained: schedules come as close to it as you like"
    return replace(outcome, bound=bound, reason=reason)
