"""Shapes that are hard on the order of propagation, and inconsistent ones with long conflicts."""

import random
from collections.abc import Callable
from itertools import combinations, pairwise

from benchmarks import workloads
from benchmarks.workloads import Instance


def _chain(n: int, rng: random.Random, low: int, high: int | None) -> tuple[Instance, list[int]]:
    order = rng.sample(range(1, n + 1), n)
    links = [[(after, before, low + rng.randint(0, 3), high)] for before, after in pairwise(order)]
    rng.shuffle(links)
    return Instance(n + 1, [*links, [(order[0], 0, 0, None)]]), order


def chain(n: int, rng: random.Random) -> Instance:
    """One line of events, numbered and listed in random order."""
    return _chain(n, rng, 1, 20)[0]


def slack_chain(n: int, rng: random.Random) -> Instance:
    """A chain whose lags may be negative, so that few links are tight at first."""
    return _chain(n, rng, -1, None)[0]


def window_chain(n: int, rng: random.Random) -> Instance:
    """A chain of events that may coincide, each pushed past a gap by the one before it."""
    order = rng.sample(range(1, n + 1), n)
    clauses: list[list[workloads.Range]] = [[(order[0], 0, 1, None)]]
    clauses += [[(after, before, 0, None)] for before, after in pairwise(order)]
    clauses += [[(x, 0, None, 0), (x, 0, 2 * place + 2, None)] for place, x in enumerate(order)]
    rng.shuffle(clauses)
    return Instance(n + 1, clauses)


def choice_chain(n: int, rng: random.Random) -> Instance:
    """A chain with type-3 constraints, where either choice moves all the later events."""
    plan, order = _chain(n, rng, 1, None)
    for place, (x, y) in enumerate(pairwise(order)):
        plan.clauses.append([(x, 0, 10 * place + 5, None), (y, 0, 10 * place + 15, None)])
    return plan


def dense(arcs: int, rng: random.Random) -> Instance:
    """Every pair of events is constrained. The size counts the pairs."""
    n = round((2 * arcs) ** 0.5)
    hidden = [0, *(rng.randint(0, 100 * n) for _ in range(n))]
    plan = Instance(n + 1)
    for y, x in combinations(range(n + 1), 2):
        gap = hidden[x] - hidden[y]
        plan.clauses.append([(x, y, gap - rng.randint(0, 60), gap + rng.randint(0, 60))])
    return plan


def long_cycle(n: int, rng: random.Random) -> Instance:
    """A chain that is 1 too long for a bound between its ends."""
    plan, order = _chain(n, rng, 1, 20)
    length = sum(clause[0][2] or 0 for clause in plan.clauses)
    plan.clauses.append([(order[-1], order[0], None, length - 1)])
    return plan


def late_deadline(n: int, rng: random.Random) -> Instance:
    """`taboo` with one process more, after the last, that nothing leaves room for."""
    plan = workloads.taboo(n, rng)
    start, end = plan.events, plan.events + 1
    plan.events += 2
    plan.processes.append((start, end))
    plan.clauses += [[(start, last, 0, None)] for _, last in plan.processes[-21:-1]]
    plan.clauses += [[(end, start, 190, None)], [(end, 0, None, plan.taboos[-1][0])]]
    return plan


def leapfrog(n: int, rng: random.Random) -> Instance:
    """Two events that must coincide, with n windows each and no time in common."""
    windows = [[(x, 0, 4 * k + 2 * x, 4 * k + 2 * x + 1) for k in range(n)] for x in (1, 2)]
    return Instance(3, [*windows, [(1, 2, 0, 0)]])


def long_branches(n: int, rng: random.Random) -> Instance:
    """A type-3 constraint whose disjuncts each fail only after moving a whole chain."""
    plan, order = _chain(n - 2, rng, 1, None)
    length = sum(clause[0][2] or 0 for clause in plan.clauses)
    first, last, flag, other = order[0], order[-1], n - 1, n
    plan.events = n + 1
    plan.clauses += [
        [(last, 0, None, length + 4), (flag, 0, 1, 1)],
        [(last, 0, None, length + 4), (flag, 0, 2, 2)],
    ]
    plan.clauses += [[(other, 0, None, 0), (first, 0, 5, None)], [(other, 0, 1, None), (first, 0, 6, None)]]
    return plan


Family = Callable[[int, random.Random], Instance]
CONSISTENT: list[Family] = [chain, slack_chain, window_chain, choice_chain, dense]
INCONSISTENT: list[Family] = [long_cycle, late_deadline, leapfrog, long_branches]
