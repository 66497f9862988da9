"""Hyper networks, soft taboo regions, and incremental solving."""

import random
from dataclasses import replace
from functools import partial

from benchmarks import models, peers, workloads
from benchmarks.measuring import (
    duration,
    fastest_peer,
    in_new_process,
    peak_of_this_process,
    report,
    side_by_side,
    timed,
    warm,
)
from benchmarks.tractable import against_peers, tenfold
from benchmarks.workloads import Instance

_SOFT_LIMIT = 20.0


def magnified(instance: Instance, rng: random.Random) -> Instance:
    """All weights times 10^9, each loosened a little so that no common factor is left."""

    def scale(bound: int | None, sign: int) -> int | None:
        return None if bound is None else bound * 10**9 + sign * rng.randint(0, 999)

    clauses = [
        [(x, y, scale(low, -1), scale(high, 1)) for x, y, low, high in clause] for clause in instance.clauses
    ]
    return replace(instance, clauses=clauses)


def hypercycle(n: int, way_out: int) -> Instance:
    """A ring of hyperarcs that gains 1 each time round, unless an event is `way_out` after the origin."""
    ring = [[(x, x % n + 1, int(x == 1), None), (x, 0, way_out + x, None)] for x in range(1, n + 1)]
    return Instance(n + 1, ring)


def _ratio(what: str, first: Instance, second: Instance) -> None:
    solves = [models.build(instance).solve for instance in (first, second)]
    for instance, solve in zip((first, second), solves, strict=True):
        models.check(instance, solve())
    times = side_by_side(*solves, repeats=15)
    report(what, times[1] / times[0], " to ".join(map(duration, times)), most=2)


def hyper(seed: int) -> None:
    """Multi-head networks: against peers, by size, and by the size of their weights."""
    against_peers("hytn", 1000, seed, 500)
    for size in (1000, 10_000):
        tenfold(workloads.hytn, size, seed)
    instance = workloads.make("hytn", 1000, seed)
    _ratio("hytn 1000, weights times 10^9: time", instance, magnified(instance, random.Random(seed)))
    _ratio("hypercycle, way out 10^3 to 10^12: time", hypercycle(1000, 10**3), hypercycle(1000, 10**12))


def solve_soft(size: int, seed: int) -> None:
    instance = workloads.make("soft", size, seed)
    seconds, result = warm(models.build(instance).solve, 1)
    models.check(instance, result)
    if not result.optimal:
        raise AssertionError("the optimum was not proved")
    print(seconds, peak_of_this_process(), result.objective)


def soft(seed: int) -> None:
    """Soft taboo regions, to proven optimality."""
    instance = workloads.make("soft", 100, seed)
    ours, result = warm(models.build(instance).solve)
    models.check(instance, result)
    name, theirs = fastest_peer(instance, {"CP-SAT": peers.cpsat}, _SOFT_LIMIT)
    report(
        "soft 100: times faster",
        theirs / ours,
        f"{duration(ours)}; proof by {name}, {duration(theirs)}",
        least=200,
    )
    script = f"from benchmarks.hyper_and_soft import solve_soft; solve_soft(1000, {seed})"
    seconds, peak, optimum = map(float, in_new_process("-c", script)[1].split())
    report("soft 1000: seconds", seconds, f"optimum {optimum:g}", most=_SOFT_LIMIT / 10)
    report("soft 1000: peak GB", peak / 1e9, "of the whole process", most=1)


def _one_by_one(instance: Instance) -> None:
    model = models.build(replace(instance, clauses=[]))
    events = [model.origin, *(model[f"x{index}"] for index in range(1, instance.events))]
    live = model.incremental()
    for ((x, y, low, high),) in instance.clauses:
        live.add((events[x] - events[y]).between(low, high))
        if not live.consistent():
            raise AssertionError("a consistent network was refused")


def _one_by_one_in_unified_planning(instance: Instance) -> None:
    from unified_planning.model import DeltaSimpleTemporalNetwork

    network = DeltaSimpleTemporalNetwork()
    for ((x, y, low, high),) in instance.clauses:
        network.insert_interval(y, x, left_bound=low, right_bound=high)
        if not network.check_stn():
            raise AssertionError("a consistent network was refused")


def _resolve(what: str, instance: Instance, rng: random.Random, change) -> None:
    model = models.build(replace(instance, taboos=[]))
    processes = [model[f"p{number}"] for number in range(len(instance.processes))]
    regions = [(a, b, dict(zip(processes, instance.penalties, strict=True))) for a, b in instance.taboos]
    handles = [model.taboo(a, b, penalty=penalties) for a, b, penalties in regions]
    live = model.incremental()
    live.solve()
    again = afresh = 0.0
    for place in rng.sample(range(len(regions)), 10):
        a, b, penalties = change(*regions[place])
        for target in (live, model):
            target.remove(handles[place])
            target.taboo(a, b, penalty=penalties)
        (warm_time, warm_result), (cold_time, cold_result) = timed(live.solve), timed(model.solve)
        if not (warm_result.optimal and warm_result.objective == cold_result.objective):
            raise AssertionError("the two optima differ")
        again, afresh = again + warm_time / 10, afresh + cold_time / 10
    report(
        f"soft 600, {what}: times faster",
        afresh / again,
        f"{duration(again)}; afresh {duration(afresh)}",
        least=10,
    )


def incremental(seed: int) -> None:
    """One constraint at a time, and solving again after a small change."""
    instance, rng = workloads.make("stp", 10_000, seed), random.Random(seed)
    ours = warm(partial(_one_by_one, instance), 3)[0]
    theirs = timed(partial(_one_by_one_in_unified_planning, instance))[0]
    detail = f"{duration(ours)}; unified-planning {duration(theirs)}"
    report("stp 10000, one by one: times faster", theirs / ours, detail, least=10)

    def new_penalty(a, b, penalties):
        return a, b, penalties | {rng.choice(list(penalties)): rng.randint(1, 20)}

    instance = workloads.make("soft", 600, seed)
    _resolve("one penalty", instance, rng, new_penalty)
    _resolve(
        "one region",
        instance,
        rng,
        lambda a, b, penalties: (a + (shift := rng.choice([-5, -3, 3, 5])), b + shift, penalties),
    )


SUITES = [hyper, soft, incremental]
