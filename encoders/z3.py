"""Z3, on integer difference logic.

Formulas are loaded as SMT-LIB text, which is many times faster than building terms in Python. The
origin is a variable like any other, since the difference engines take no bound on one variable.
"""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from typing import Any

import z3

from dtpmodel.errors import LimitError
from dtpmodel.plugin import Answer, Clause, Clauses, Encoding, Limits, Range, Status
from dtpmodel.problem.numbers import digits, from_digits

from ._descent import descend
from ._waiting import attend

_SPARSE_DIFFERENCE_ENGINE = 1
_DEFINITION = re.compile(r"\(define-fun ([tb])(\d+) \(\) \w+\s+(\(-\s+)?(\w+)")
_CHUNK = 20_000  # commands to load between two looks at the clock


def encode(clauses: Clauses, limits: Limits) -> Encoding:
    """A `z3.Solver`, or a `z3.Optimize` if there is a cost, in Z3's main context."""
    context = z3.main_ctx()
    optimizes = clauses.objective is not None or clauses.soft
    session = _Session(clauses, limits, z3.Optimize() if optimizes else z3.Solver())
    times = [z3.Int(f"t{event}", context) for event in range(clauses.events)]
    session.solver.add(times[0] == 0)
    if clauses.objective is not None:
        session.solver.minimize(times[clauses.objective[0]] - times[clauses.objective[1]])
    return Encoding(
        session.solver, times, [z3.Bool(f"b{b}", context) for b in range(1, clauses.booleans + 1)]
    )


def solve(clauses: Clauses, limits: Limits) -> Answer:
    context = z3.Context()  # contexts are not safe to share between threads
    if clauses.soft:
        return _Session(clauses, limits, z3.Optimize(ctx=context)).least_penalties()
    # The sparse engine is far the best when there is nothing to choose, and is the only good one
    # that works incrementally. Otherwise Z3's own tuning for QF_IDL wins.
    simple = not clauses.no_overlap and all(
        len(literals) + len(ranges) < 2 for literals, ranges in clauses.plain
    )
    if simple or clauses.objective is not None:
        solver = z3.SimpleSolver(ctx=context)
        solver.set("auto_config", False, "arith.solver", _SPARSE_DIFFERENCE_ENGINE)
    else:
        solver = z3.SolverFor("QF_IDL", ctx=context)
    return descend(clauses, _Session(clauses, limits, solver).attempt)


class _Session:
    def __init__(self, clauses: Clauses, limits: Limits, solver: Any) -> None:
        self.clauses = clauses
        self.limits = limits
        self.solver = solver
        self.context = solver.ctx
        self._is_general = False
        # Only a Solver remembers declarations from one piece of text to the next.
        loader = z3.SimpleSolver(ctx=self.context) if isinstance(solver, z3.Optimize) else solver
        commands = _commands(clauses)
        while text := "".join(islice(commands, _CHUNK)):
            limits.check()
            loader.from_string(text)
        if loader is not solver:
            solver.add(loader.assertions())
            for boolean, weight in clauses.soft:
                solver.add_soft(z3.Bool(f"b{boolean}", self.context), digits(weight))

    def attempt(self, cap: int | None) -> Answer:
        assumptions = []
        if cap is not None and self.clauses.objective is not None:
            x, y = (z3.Int(f"t{event}", self.context) for event in self.clauses.objective)
            assumptions.append(z3.FreshBool(ctx=self.context))
            self.solver.add(z3.Implies(assumptions[0], x - y <= z3.IntVal(digits(cap), self.context)))
        verdict = self._check(assumptions)
        if verdict == z3.unknown and self.limits.remaining() and not self._is_general:
            # A difference engine gives up on numbers or shapes that the general one can take.
            special, self.solver, self._is_general = self.solver, z3.SimpleSolver(ctx=self.context), True
            self.solver.add(special.assertions())
            verdict = self._check(assumptions)
        return self._answer(verdict)

    def least_penalties(self) -> Answer:
        found: list[Answer] = []

        def keep(model: Any) -> None:
            found[:] = [min([*found, self._schedule(model)], key=self._cost)]

        self.solver.set_on_model(keep)
        try:
            answer = self._answer(self._check([]))
        except LimitError as error:
            answer = Answer(status=Status.UNKNOWN, reason=str(error))
        finally:
            z3.z3._on_models.pop(self.solver._on_models_id, None)  # or the callback keeps all of this alive
            self.solver._on_models_id = None
        if answer.status is Status.CONSISTENT:
            return replace(answer, bound=self._cost(answer))
        return (
            replace(found[0], reason=answer.reason) if found and answer.status is Status.UNKNOWN else answer
        )

    def _cost(self, answer: Answer) -> int:
        return sum(weight for boolean, weight in self.clauses.soft if not answer.booleans[boolean - 1])

    def _check(self, assumptions: list[Any]) -> Any:
        self.limits.check()
        self.solver.set("ctrl_c", False, "random_seed", self.limits.seed)
        return attend(lambda: self.solver.check(*assumptions), self.context.interrupt, self.limits)

    def _answer(self, verdict: Any) -> Answer:
        if verdict == z3.sat:
            return self._schedule(self.solver.model())
        if verdict == z3.unsat:
            return Answer(status=Status.INCONSISTENT)
        self.limits.check()
        return Answer(status=Status.UNKNOWN, reason=f"Z3 gave up: {self.solver.reason_unknown()}")

    def _schedule(self, model: Any) -> Answer:
        """Read the model as text, in one call. Whatever it leaves out can have any value."""
        times, booleans = [0] * self.clauses.events, [False] * self.clauses.booleans
        for kind, number, minus, value in _DEFINITION.findall(model.sexpr()):
            if kind == "t":
                times[int(number)] = -from_digits(value) if minus else from_digits(value)
            else:
                booleans[int(number) - 1] = value == "true"
        return Answer(status=Status.CONSISTENT, times=[time - times[0] for time in times], booleans=booleans)


def _commands(clauses: Clauses) -> Iterator[str]:
    yield from (f"(declare-const t{event} Int)" for event in range(clauses.events))
    yield from (f"(declare-const b{boolean} Bool)" for boolean in range(1, clauses.booleans + 1))
    yield from map(_assertion, clauses)


def _assertion(clause: Clause) -> str:
    literals, ranges = clause
    terms = [f"b{literal}" if literal > 0 else f"(not b{-literal})" for literal in literals]
    terms += map(_range, ranges)
    return f"(assert {terms[0]})" if len(terms) == 1 else f"(assert (or {' '.join(terms) or 'false'}))"


def _range(bounds: Range) -> str:
    x, y, low, high = bounds
    if low is None or high is None:
        return (
            f"(<= (- t{x} t{y}) {_number(high or 0)})"
            if low is None
            else f"(>= (- t{x} t{y}) {_number(low)})"
        )
    return f"(and (>= (- t{x} t{y}) {_number(low)}) (<= (- t{x} t{y}) {_number(high)}))"


def _number(value: int) -> str:
    return digits(value) if value >= 0 else f"(- {digits(-value)})"
