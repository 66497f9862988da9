"""Z3, on integer difference logic.

Formulas are loaded as SMT-LIB text, which is many times faster than building terms in Python. The
origin is a variable like any other, since the difference engines take no bound on one variable.
"""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice
from typing import Any

import z3

from dtpmodel.errors import LimitError
from dtpmodel.plugin import Answer, Clause, Clauses, Encoding, Limits, Range, Status
from dtpmodel.problem.numbers import digits, from_digits
from dtpmodel.problem.sessions import Core, Session, descend
from dtpmodel.problem.waiting import attend

_SPARSE_DIFFERENCE_ENGINE = 1
_DEFINITION = re.compile(r"\(define-fun ([tb])(\d+) \(\) \w+\s+(\(-\s+)?(\w+)")
_CHUNK = 20_000  # commands to load between two looks at the clock


def encode(clauses: Clauses, limits: Limits) -> Encoding:
    """A `z3.Solver`, or a `z3.Optimize` if there is a cost, in Z3's main context."""
    session = _Session(clauses, limits, z3.Optimize() if clauses.objective or clauses.soft else z3.Solver())
    times = [z3.Int(f"t{event}") for event in range(clauses.events)]
    session.solver.add(times[0] == 0)
    if clauses.objective is not None:
        session.solver.minimize(times[clauses.objective[0]] - times[clauses.objective[1]])
    return Encoding(session.solver, times, [z3.Bool(f"b{number + 1}") for number in range(clauses.booleans)])


def solve(clauses: Clauses, limits: Limits) -> Answer:
    # Each solve has a context of its own, since threads cannot share one.
    if clauses.soft:
        return _Session(clauses, limits, z3.Optimize(ctx=z3.Context())).least_penalties()
    has_choices = clauses.no_overlap or any(
        len(literals) + len(ranges) > 1 for literals, ranges in clauses.plain
    )
    if has_choices and clauses.objective is None:
        return _Session(clauses, limits, z3.SolverFor("QF_IDL", ctx=z3.Context())).check(())
    return descend(clauses, open_session(clauses, limits))


def open_session(clauses: Clauses, limits: Limits) -> Session:
    """On the sparse difference engine. That is far the best where there is nothing to choose, and
    under assumptions, for which Z3's own tuning falls back to simplex."""
    solver = z3.SimpleSolver(ctx=z3.Context())
    solver.set("auto_config", False, "arith.solver", _SPARSE_DIFFERENCE_ENGINE)
    return _Session(clauses, limits, solver)


class _Session:
    def __init__(self, clauses: Clauses, limits: Limits, solver: Any) -> None:
        self.clauses = clauses
        self.limits = limits
        self.solver = solver
        self.context = solver.ctx
        self.booleans = clauses.booleans
        self._literals: dict[int, Any] = {}
        # Only a Solver remembers declarations from one piece of text to the next.
        loader = z3.SimpleSolver(ctx=self.context) if isinstance(solver, z3.Optimize) else solver
        commands = _commands(clauses)
        while text := "".join(islice(commands, _CHUNK)):
            limits.check()
            loader.from_string(text)
        if loader is not solver:
            solver.add(loader.assertions())
            for boolean, weight in clauses.soft:
                solver.add_soft(self._literal(boolean), digits(weight))

    def _literal(self, literal: int) -> Any:
        if literal not in self._literals:
            boolean = z3.Bool(f"b{abs(literal)}", self.context)
            self._literals[literal] = boolean if literal > 0 else z3.Not(boolean)
        return self._literals[literal]

    def new_boolean(self) -> int:
        self.booleans += 1
        self.solver.from_string(f"(declare-const b{self.booleans} Bool)")
        return self.booleans

    def add(self, clause: Clause) -> None:
        self.solver.from_string(_assertion(clause))

    def check(self, assumptions: Sequence[int]) -> Answer:
        solver, assumed = self.solver, [self._literal(literal) for literal in assumptions]
        verdict = self._run(solver, assumed)
        if verdict == z3.unknown and not isinstance(solver, z3.Optimize):
            # A difference engine gives up on numbers or shapes that the general one can take.
            solver = z3.SimpleSolver(ctx=self.context)
            solver.add(self.solver.assertions())
            verdict = self._run(solver, assumed)
        if verdict == z3.unknown:
            self.limits.check()
            raise LimitError(f"Z3 gave up: {solver.reason_unknown()}")
        if verdict == z3.sat:
            return self._schedule(solver.model())
        core = {term.get_id() for term in solver.unsat_core()} if assumed else set()
        return Core(literals=[literal for literal in assumptions if self._literal(literal).get_id() in core])

    def _run(self, solver: Any, assumed: list[Any]) -> Any:
        self.limits.check()
        solver.set("ctrl_c", False, "random_seed", self.limits.seed)
        return attend(lambda: solver.check(assumed), self.context.interrupt, self.limits)

    def least_penalties(self) -> Answer:
        found: list[Answer] = []

        def keep(model: Any) -> None:
            found[:] = [min([*found, self._schedule(model)], key=self.clauses.penalties)]

        self.solver.set_on_model(keep if self.limits.deadline < math.inf else _ignore)  # reading costs time
        try:
            answer = self.check(())
        except LimitError as error:
            if not found:
                raise
            return replace(found[0], reason=str(error))
        finally:
            # Z3 keeps callbacks in a global table, which would keep this whole session alive.
            z3.z3._on_models[self.solver._on_models_id] = (_ignore, None)
        return replace(answer, bound=self.clauses.penalties(answer)) if answer.times else answer

    def _schedule(self, model: Any) -> Answer:
        """Read the model as text, in one call. Whatever it leaves out can have any value."""
        times, booleans = [0] * self.clauses.events, [False] * self.booleans
        for kind, number, minus, value in _DEFINITION.findall(model.sexpr()):
            if kind == "t":
                times[int(number)] = -from_digits(value) if minus else from_digits(value)
            else:
                booleans[int(number) - 1] = value == "true"
        return Answer(status=Status.CONSISTENT, times=[time - times[0] for time in times], booleans=booleans)


def _ignore(model: Any) -> None:
    pass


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
