"""The clause-learning solver as a session: it takes more clauses and assumptions, and keeps what it learns.

Kernels cannot allocate. So whenever something must grow, or learnt clauses must go, the search is
taken back to level 0 and its arrays are laid out afresh.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from dtpmodel.errors import LimitError, SolverError
from dtpmodel.kernels.paths import graph_of, least_times
from dtpmodel.kernels.runtime import DONE, FAILED, NONE, Runtime
from dtpmodel.native.search import core
from dtpmodel.native.search import state as layout
from dtpmodel.native.search.arrays import atoms_of, given_clauses, new_learning, reference_of
from dtpmodel.native.search.circuit import Circuit, settle_gates
from dtpmodel.native.search.core import ARENA_IS_FULL, LOG_IS_FULL, Steering
from dtpmodel.native.search.formula import Formula, literal_of
from dtpmodel.native.search.learning import Learning
from dtpmodel.native.search.state import ARENA_END, ASSIGNED, PROOF_END, State, assign
from dtpmodel.native.search.theory import LEMMA, Theory, new_dense, new_sparse
from dtpmodel.problem.answers import Answer, Status
from dtpmodel.problem.clauses import Clause, Clauses
from dtpmodel.problem.numbers import Array
from dtpmodel.problem.sessions import Core

_RESTART_UNIT = 10  # conflicts
_DENSE_RESTART_UNIT = 200  # there, restarts mostly cost the paths that were worked out
_FIRST_MOST_LEARNT = 1000
_MOST_LEARNT = 100_000
_MOST_DENSE_EVENTS = 80
_PROOF_BUFFER = 2**22


class SearchSession:
    # Set when the arrays are laid out.
    theory: Theory
    state: State
    learning: Learning
    steering: Steering

    def __init__(
        self,
        clauses: Clauses,
        runtime: Runtime,
        infinity: int,
        *,
        keeps_proof: bool = False,
        dense: bool | None = None,
    ) -> None:
        self.clauses, self.runtime, self.infinity = clauses, runtime, infinity
        self.formula = Formula(clauses.booleans)
        self.is_dense = clauses.events <= _MOST_DENSE_EVENTS if dense is None else dense
        self.proof: list[Array] | None = [] if keeps_proof else None
        self.cells = runtime.new_numbers(layout.CELLS)
        self.cells[layout.BUMP], self.cells[layout.MOST_PAID] = (
            2**20,
            sum(weight for _, weight in clauses.soft),
        )
        self.cells[PROOF_END] = 0 if keeps_proof else NONE
        self._most_learnt = 0
        self._last_phases = np.zeros(0, int)
        self._times = runtime.array(runtime.new_numbers(clauses.events))
        self._is_laid_out, self._is_current, self._is_refuted = False, False, False
        self.add_all(clauses)

    @property
    def stats(self) -> dict[str, object]:
        counts = {"conflicts": layout.CONFLICTS, "decisions": layout.DECISIONS, "restarts": layout.RESTARTS}
        theory = "dense" if self.is_dense else "sparse"
        return {
            "compiled": self.runtime.compiled,
            "theory": theory,
            **{name: int(self.cells[cell]) for name, cell in counts.items()},
        }

    def new_boolean(self) -> int:
        self._is_current = False
        return self.formula.new_variable()

    def add(self, clause: Clause) -> None:
        self._is_current = False
        self.formula.add(clause)

    def add_all(self, clauses: Clauses, only_if: int | None = None) -> None:
        """Take in clauses on the same events and user's Booleans, perhaps under a Boolean of this session."""
        self._is_current, formula = False, self.formula
        # A proof must speak of the clauses that its checker builds, which have the gates as lowered.
        builder = Circuit(formula, clauses.gates) if clauses.gates and self.proof is None else formula
        excuses = [] if only_if is None else [literal_of(-only_if)]
        for number, clause in enumerate(clauses):
            if number % 4096 == 0:
                self.runtime.limits.check()
            builder.add(clause, excuses)
        enough = min(_FIRST_MOST_LEARNT + len(formula.clauses), _MOST_LEARNT)
        self._most_learnt = max(self._most_learnt, enough)

    def check(self, assumptions: Sequence[int]) -> Answer:
        runtime = self.runtime
        self._assumptions = runtime.indices(
            np.array([literal_of(boolean) for boolean in dict.fromkeys(assumptions)], int)
        )
        if self._is_current:
            self._to_level_zero()
        else:
            self._lay_out()
        outcome = NONE
        while outcome not in (DONE, FAILED) and not self._is_refuted:
            steering = self.steering._replace(assumptions=self._assumptions)
            outcome = runtime.ready(core.search)(
                self.theory, self.state, self.learning, steering, 4 * runtime.budget
            )
            self._drain_proof()
            if outcome == LOG_IS_FULL:
                self._grow_log()
            elif outcome == ARENA_IS_FULL:
                self._to_level_zero()
                self._collect()
        if outcome == DONE:
            return self._schedule()
        failed = set() if self._is_refuted else set(self.learning.learnt[: self.cells[layout.CORE_SIZE]])
        self._is_refuted = not failed
        return Core(literals=[boolean for boolean in assumptions if literal_of(boolean) in failed])

    def least_penalties(self) -> Answer:
        """Ask for ever cheaper schedules. The cap only falls, so all that was learnt stays true."""
        best = self.check(())
        while best.status is Status.CONSISTENT and (cost := self.clauses.penalties(best)) > 0:
            self.cells[layout.MOST_PAID], self._is_current = cost - 1, False
            try:
                answer = self.check(())
            except LimitError as error:
                return replace(best, reason=str(error))
            if answer.status is not Status.CONSISTENT:
                return replace(best, bound=cost)
            best = answer
        return replace(best, bound=0)

    def _to_level_zero(self) -> None:
        self.runtime.ready(core.backtrack)(self.theory, self.state, self.learning, self.steering, 0)

    def _lay_out(self) -> None:
        """Start again from the formula as it now is, keeping facts, activities, phases and learnt clauses."""
        runtime, formula, cells = self.runtime, self.formula, self.cells
        variables, indices = formula.variables, runtime.new_indices
        facts, activity, phase = list(formula.units), np.zeros(variables, np.int64), np.ones(variables, int)
        phase[[boolean for boolean, _ in self.clauses.soft]] = 0
        old = self.state if self._is_laid_out else None
        if old is not None:
            self._to_level_zero()
            facts.extend(old.trail[: cells[ASSIGNED]])
            known = len(self.learning.activity)
            activity[:known], phase[:known] = self.learning.activity, self.steering.phase
        for cell in (ASSIGNED, layout.PROPAGATED, layout.APPLIED, layout.LOG_END, layout.PAID):
            cells[cell] = 0

        atoms, events = atoms_of(runtime, formula, self.clauses.soft), self.clauses.events
        sparse_times = self._times[: 0 if self.is_dense else events]
        self.theory = Theory(
            self.is_dense,
            atoms,
            new_dense(runtime, atoms, events if self.is_dense else 0, self.infinity),
            new_sparse(runtime, atoms, sparse_times, reference_of(formula, events), self.infinity),
            indices(0 if self.proof is None else _PROOF_BUFFER),
        )
        self._owed = np.array(sorted(formula.stated & formula.needed), int)
        lemmas = [] if self.is_dense else list(formula.orderings())
        if self.proof is not None:
            self.proof.append(np.array([(LEMMA, 2, *lemma) for lemma in lemmas], np.int32).ravel())
        self._given, first_use, uses = given_clauses(runtime, formula, lemmas)
        levels = 2 * variables + 1  # an assumption that holds already takes a level too
        stacks = indices(variables), indices(variables), indices(variables), indices(levels), indices(levels)
        self.state = State(
            indices(2 * variables),
            *stacks,
            indices(0) if old is None else old.arena,
            indices(0),
            indices(0),
            cells,
        )
        self.learning = new_learning(runtime, activity, levels, events)
        target = np.append(self._last_phases, phase[len(self._last_phases) :])[
            : variables * bool(len(self._last_phases))
        ]
        self.steering = Steering(
            indices(0),
            runtime.indices(phase),
            runtime.indices(target),
            first_use,
            uses,
            indices(2 * variables + 2),
            indices(1),
            _DENSE_RESTART_UNIT if self.is_dense else _RESTART_UNIT,
            self._most_learnt,
        )
        self._collect()
        for literal in map(int, facts):
            self._is_refuted |= self.state.value[literal] < 0
            if self.state.value[literal] == 0:
                assign(self.state, literal, NONE)
        self._is_laid_out = self._is_current = True

    def _collect(self) -> None:
        """At level 0, move to a new arena with room to spare. If there are too many learnt clauses,
        the worse half stays behind, which bounds the memory."""
        runtime, given, cells = self.runtime, self._given, self.cells
        scores, least_merit = runtime.new_numbers(int(cells[layout.LEARNT])), -(2**62)
        if runtime.ready(core.list_scores)(self.state, scores) > self._most_learnt:
            least_merit = int(np.median(scores))
            self._most_learnt = min(self._most_learnt + _FIRST_MOST_LEARNT // 10, _MOST_LEARNT)
            self.steering = self.steering._replace(most_learnt=self._most_learnt)
        arena = runtime.new_indices(len(given) + 2 * int(cells[ARENA_END]) + 16 * self.learning.longest_lemma)
        arena[: len(given)] = runtime.indices(given)
        runtime.ready(core.copy_clauses)(self.state, arena, len(given), least_merit)
        self.state = self.state._replace(
            arena=arena,
            watches=runtime.new_indices(8 * len(arena)),
            watch_lists=runtime.new_indices(2 * layout.WATCH_LIST * self.formula.variables),
        )
        cells[layout.WATCHES_END] = 0
        runtime.ready(core.watch_all)(self.state)
        cells[layout.PROPAGATED] = 0  # the new watches may sit on false literals

    def _grow_log(self) -> None:
        name = "dense" if self.is_dense else "sparse"
        form = getattr(self.theory, name)
        longer = form._replace(log=self.runtime.numbers(np.tile(self.runtime.array(form.log), 2)))
        self.theory = self.theory._replace(**{name: longer})

    def _schedule(self) -> Answer:
        """The earliest times for the true literals, after making the objective as small as they allow."""
        runtime, atoms, clauses = self.runtime, self.theory.atoms, self.clauses
        value = np.asarray(self.state.value)
        arcs = self._owed[value[self._owed] > 0]
        x, y, high = (
            np.asarray(atoms.head)[arcs],
            np.asarray(atoms.tail)[arcs],
            runtime.array(atoms.weight)[arcs],
        )

        def earliest(floors: Array) -> Array:
            graph = graph_of(
                runtime,
                clauses.events,
                x,
                y,
                np.full(len(x), -self.infinity, high.dtype),
                high,
                self.infinity,
            )
            times = least_times(runtime, graph, floors)
            if times is None:
                raise SolverError("the search ended on a negative cycle")
            return times

        if clauses.objective is not None:
            floors = runtime.array(runtime.new_numbers(clauses.events, clauses.floor - clauses.horizon))
            floors[clauses.objective[1]] = 0
            least = np.diff(earliest(floors)[list(clauses.objective[::-1])])
            x, y, high = (
                np.append(x, clauses.objective[0]),
                np.append(y, clauses.objective[1]),
                np.append(high, least),
            )
        self._times = earliest(self._times * 0)
        # The next schedule that is asked for, better or after a change, is likely to be near this one.
        self._last_phases = np.where(value[::2] == 0, self.steering.phase, value[::2] < 0)
        # A Boolean that nothing needed is left open: true if that saves a penalty, else false.
        is_true = (value[::2] > 0) | ((value[::2] == 0) & (runtime.array(atoms.cost)[1::2] > 0))
        times, booleans = (self._times - self._times[0]).tolist(), is_true[1:].tolist()
        settle_gates(clauses, times, booleans)
        return Answer(status=Status.CONSISTENT, times=times, booleans=booleans)

    def _drain_proof(self) -> None:
        end = int(self.cells[PROOF_END])
        if self.proof is not None and end:
            if end > len(self.theory.proof):
                raise LimitError("one conflict needed more lemmas than the proof log can take")
            self.proof.append(np.array(self.theory.proof[:end], np.int32))
            self.cells[PROOF_END] = 0
