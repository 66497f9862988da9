"""A formula laid out in the flat arrays that the search's kernels work on."""

from collections.abc import Sequence
from itertools import chain

import numpy as np

from dtpmodel.kernels.grouping import group_by
from dtpmodel.kernels.heap import new_heap
from dtpmodel.kernels.runtime import NONE, Runtime, Vector
from dtpmodel.native.search.formula import Formula, literal_of
from dtpmodel.native.search.learning import Learning
from dtpmodel.native.search.state import HEADER, SIZE, Atoms
from dtpmodel.problem.numbers import Array

_DECAY = 15


def atoms_of(runtime: Runtime, formula: Formula, soft: Sequence[tuple[int, int]]) -> Atoms:
    literals, positive = 2 * formula.variables, 2 * np.array(list(formula.atoms.values()), int)
    tails, heads, weights = np.array(list(formula.atoms), object).reshape(-1, 3).T
    tail, head, weight = np.full(literals, NONE), np.full(literals, NONE), np.zeros(literals, object)
    tail[positive], head[positive], weight[positive] = tails, heads, weights
    tail[positive + 1], head[positive + 1], weight[positive + 1] = heads, tails, -weights - 1
    is_needed, cost = np.zeros(literals, int), np.zeros(literals, object)
    is_needed[list(formula.needed)] = 1
    for boolean, penalty in soft:
        cost[literal_of(-boolean)] += penalty
    indices, numbers = runtime.indices, runtime.numbers
    return Atoms(indices(tail), indices(head), numbers(weight), indices(is_needed), numbers(cost))


def reference_of(formula: Formula, events: int) -> int:
    """Bounds say the most when they are taken from the event that simple constraints tie the most to.
    If those leave most events loose, bounds only lengthen the learnt clauses, and there is none."""
    ties = np.bincount(np.array(formula.tied, int), minlength=events)
    return int(ties.argmax()) if 2 * np.count_nonzero(ties) >= events else NONE


def given_clauses(
    runtime: Runtime, formula: Formula, lemmas: Sequence[Sequence[int]]
) -> tuple[Array, Vector, Vector]:
    """The start of every arena, and then the clauses of each variable, without the lemmas."""
    clauses = [*formula.clauses, *lemmas]
    sizes = np.array(list(map(len, clauses)), int)
    starts = np.cumsum(sizes + HEADER) - sizes - HEADER
    literals = np.fromiter(chain.from_iterable(clauses), int, sizes.sum())
    clause_of = np.repeat(np.arange(len(sizes)), sizes)
    arena = np.zeros(len(literals) + HEADER * len(sizes), int)
    arena[starts + SIZE] = sizes
    arena[np.arange(len(literals)) + HEADER * (clause_of + 1)] = literals
    own = clause_of < len(formula.clauses)
    first_use, order = group_by(runtime, literals[own] >> 1, formula.variables)
    return arena, first_use, runtime.indices(starts[clause_of[own]][order])


def new_learning(runtime: Runtime, activity: Array, levels: int, events: int) -> Learning:
    variables, indices = len(activity), runtime.new_indices
    order, ranked = new_heap(runtime, variables), np.argsort(-activity, kind="stable")
    order.items[:], order.place[:] = runtime.indices(ranked), runtime.indices(np.argsort(ranked))
    order.keys[:], order.size[0] = runtime.numbers(-activity[ranked]), variables
    return Learning(
        activity=runtime.numbers(activity),
        order=order,
        mark=indices(variables),
        marked=indices(variables + 2),
        learnt=indices(variables + 1),
        stack=indices(3 * variables + 3),
        level_stamp=runtime.new_numbers(levels),
        decay=_DECAY,
        longest_lemma=HEADER + variables + 2 * events + 1,
    )
