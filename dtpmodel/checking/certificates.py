"""Whether a certificate really shows that a problem has no schedule."""

import numpy as np

from dtpmodel.checking.bounds import MaybeFloor, Replay, asserted_rows, clash, plus, require, row_floors
from dtpmodel.checking.proofs import verify_proof
from dtpmodel.problem.certificates import Certificate, FailedBranches, ForcedBounds, NegativeCycle, Proof
from dtpmodel.problem.problem import Problem
from dtpmodel.problem.rows import OPTION


def verify_certificate(problem: Problem, certificate: Certificate) -> None:
    """Raise `SolverError` unless `certificate` proves `problem` inconsistent."""
    match certificate:
        case NegativeCycle():
            require(clash(cycle_gain(problem, certificate), (0, False)), "the cycle is not negative")
        case ForcedBounds():
            _replay(Replay(problem, certificate.reference), certificate)
        case Proof():
            verify_proof(problem, certificate)
        case FailedBranches():
            rows = asserted_rows(problem, certificate.clause)
            require(len(rows) == len(certificate.branches), "it leaves a branch out")
            for row, branch in zip(rows, certificate.branches, strict=True):
                replay = Replay(problem, branch.reference)
                replay.assume(row)
                _replay(replay, branch)


def cycle_gain(problem: Problem, cycle: NegativeCycle) -> MaybeFloor:
    """How much later than itself the cycle puts an event."""
    require(len(cycle.clauses) == len(cycle.events), "its clauses and events do not pair up")
    rows = problem.rows
    gain: MaybeFloor = (0, False)
    tails, heads = cycle.events.tolist(), np.roll(cycle.events, -1).tolist()
    for clause, tail, head in zip(cycle.clauses.tolist(), tails, heads, strict=True):
        row, *alternatives = asserted_rows(problem, clause)
        require(not alternatives and rows.kind.item(row) <= OPTION, "the cycle has a disjunction in it")
        ends = rows.x.item(row), rows.y.item(row)
        require(ends in ((tail, head), (head, tail)), "the cycle is broken")
        gain = plus(gain, row_floors(problem, row)[ends[0] == head])
    return gain


def _replay(replay: Replay, chain: ForcedBounds) -> None:
    require(len(chain.clauses) == len(chain.events) == len(chain.upper), "its steps are ragged")
    sides = np.where(chain.upper, ~chain.events, chain.events)
    joined = [False] * len(sides) if chain.joined is None else chain.joined.tolist()
    require(len(joined) == len(sides), "its steps are ragged")
    group: dict[int, int] = {}
    for clause, side, goes_on in zip(chain.clauses.tolist(), sides.tolist(), joined, strict=True):
        if replay.contradiction:
            break
        if not (group or goes_on):
            replay.step(clause, side)
            continue
        group[side] = clause
        if not goes_on:
            replay.step_together(group)
            group = {}
    require(replay.contradiction, "the chain of bounds ends in no contradiction")
