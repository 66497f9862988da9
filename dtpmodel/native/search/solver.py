"""Any model solved by clause learning, with a proof of inconsistency on request."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from dtpmodel.errors import ModelError
from dtpmodel.kernels.runtime import runtime_for
from dtpmodel.native.search.session import SearchSession
from dtpmodel.native.search.theory import LEMMA
from dtpmodel.problem.answers import Answer, Refutation, Status
from dtpmodel.problem.certificates import Proof
from dtpmodel.problem.clauses import Clauses, lower
from dtpmodel.problem.costs import CostScale, cost_scale
from dtpmodel.problem.grid import Grid, to_grid
from dtpmodel.problem.limits import Limits
from dtpmodel.problem.numbers import WORD
from dtpmodel.problem.problem import Problem
from dtpmodel.problem.sessions import descend

# A search can take exponential time, so it is compiled at a far smaller size than the other engines.
_WORK_PER_CLAUSE = 12


def open_session(
    problem: Problem,
    grid: Grid,
    clauses: Clauses,
    limits: Limits,
    compiled: bool | None = None,
    *,
    proof: bool = False,
    theory: str | None = None,
) -> SearchSession:
    if theory not in (None, "dense", "sparse"):
        raise ModelError(f'theory must be "dense" or "sparse", not {theory!r}')
    size = len(clauses.plain) + sum(len(group) ** 2 for group in clauses.no_overlap)
    fits = sum(weight for _, weight in clauses.soft) < WORD
    runtime = runtime_for(problem, grid, _WORK_PER_CLAUSE * size, compiled if fits else False, limits)
    return SearchSession(
        clauses,
        runtime,
        grid.infinity,
        keeps_proof=proof,
        dense=None if theory is None else theory == "dense",
    )


def search(
    scale: CostScale, limits: Limits, compiled: bool | None, proof: bool, theory: str | None
) -> Answer:
    problem = scale.problem
    if proof:  # on a grid of its own, whose atoms and their negations all mean something in the user's units
        hard = problem.hard()
        grid = to_grid(hard, compact=True, linear=True, strict=True)
        session = open_session(
            hard,
            grid,
            lower(hard, grid, cost_scale(hard, grid), limits),
            limits,
            compiled,
            proof=True,
            theory=theory,
        )
        if session.check(()).status is Status.INCONSISTENT:
            return Refutation(certificate=_proof_of(session, grid), stats=session.stats)
    clauses = lower(problem, scale.grid, scale, limits)
    session = open_session(problem, scale.grid, clauses, limits, compiled, theory=theory)
    answer = session.least_penalties() if clauses.soft else descend(clauses, session)
    return replace(answer, stats=session.stats)


def _proof_of(session: SearchSession, grid: Grid) -> Proof:
    atoms = {}
    for (tail, head, weight), variable in session.formula.atoms.items():
        low, _, is_strict, _ = grid.span_of(-weight, grid.infinity)
        assert not isinstance(low, float)
        atoms[variable] = tail, head, low, is_strict

    def steps(log: list[int]) -> Iterator[tuple[bool, tuple[int, ...]]]:
        place = 0
        while place < len(log):
            yield log[place] == LEMMA, tuple(log[place + 2 : place + 2 + log[place + 1]])
            place += 2 + log[place + 1]

    pairs = {variable: both for both, variable in session.formula.pairs.items()}
    return Proof(atoms, pairs, list(dict.fromkeys(steps(np.concatenate(session.proof or []).tolist()))))
