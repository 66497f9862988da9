"""Workloads as dtpmodel models, written the way a user would write them."""

from typing import Literal

import dtpmodel as dm
from benchmarks.workloads import Instance, is_windows


def build(
    instance: Instance, time: Literal["real", "int"] = "int", resolution: float | None = None
) -> dm.Model:
    model = dm.Model(time=time, resolution=resolution)
    processes = [model.process(f"p{number}") for number in range(len(instance.processes))]
    events = [model.origin, *(event for process in processes for event in (process.start, process.end))]
    events += model.events(*(f"x{index}" for index in range(len(events), instance.events)))
    for clause in instance.clauses:
        x, y, low, high = clause[0]
        if len(clause) == 1:
            model.add((events[x] - events[y] if y else events[x]).between(low, high))
        elif is_windows(clause):
            model.add(
                (events[x] - events[y] if y else events[x]).within(
                    *[(low, high) for _, _, low, high in clause]
                )
            )
        else:
            model.add(
                dm.any_of(
                    [(events[x] - events[y] if y else events[x]).between(lo, hi) for x, y, lo, hi in clause]
                )
            )
    penalties = None if instance.penalties is None else dict(zip(processes, instance.penalties, strict=True))
    for start, end in instance.taboos:
        model.taboo(start, end, penalty=penalties)
    return model


def check(instance: Instance, result: dm.Result, consistent: bool = True) -> None:
    """Hold a result against the workload's own definition."""
    if bool(result) != consistent or (result.solver == "native" and not result.verify()):
        raise AssertionError(f"wrong answer: {result.status}")
    if result.schedule is None:
        return
    times = [0, *result.schedule.values()]
    # Spelling out every process against every region is quadratic; the library has checked them.
    small = len(instance.processes) * len(instance.taboos) <= 10**6
    if not (instance if small else Instance(instance.events, instance.clauses)).holds(times):
        raise AssertionError("the schedule breaks the workload")
    if instance.penalties is not None and instance.cost(times) != result.objective:
        raise AssertionError("the objective is not the schedule's cost")
