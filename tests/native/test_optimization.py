"""Minimum cuts and objectives, against brute force and the oracles."""

import random

import pytest
from hypothesis import given

import dtpmodel as dm
from benchmarks import models, workloads
from tests.encoders.test_agreement import assert_bound_is_exact, solved
from tests.native.test_agreement import both_ways
from tests.strategies import specs, tiny_specs

pytestmark = pytest.mark.filterwarnings("ignore:exact times need more than 64 bits")
CLASSES = ("stp", "t2dtp", "stpt", "rdtp", "star", "head", "tail")


@both_ways
@given(tiny_specs("soft"))
def test_least_cost_agrees_with_brute_force(compiled, spec):
    result = solved(spec, "native", {"compiled": compiled})
    costs = {solution[0]: spec.cost(*solution) for solution in spec.solutions(-4, 4)}
    assert (result.objective, result.optimal) == (min(costs.values(), default=None), bool(costs))
    if any(min(times) >= 0 and cost == result.objective for times, cost in costs.items()):
        assert min(result.schedule.values()) >= 0


@both_ways
@given(specs("soft", most_events=8))
def test_least_cost_agrees_with_z3(compiled, spec):
    ours, theirs = solved(spec, "native", {"compiled": compiled}), spec.build().solve("z3")
    assert (ours.status, ours.objective, ours.optimal) == (theirs.status, theirs.objective, theirs.optimal)
    assert ours.verify()


def test_soft_bounds_against_a_common_event():
    model = dm.Model()
    x, y, base = model.events("x", "y", "base")
    model.add((x - base).within((0, 1), (5, 6)) & (y >= x + 2))
    model.add(base - y >= -2.5, penalty=1), model.add(x - base >= 3, penalty=3)
    assert (model.solve().solver, model.solve().objective) == ("native", 1)


@pytest.mark.parametrize(("size", "optimum"), [(100, 135), (200, 225)])
def test_known_optimum_of_the_soft_workload(size, optimum):
    instance = workloads.make("soft", size)
    result = models.build(instance).solve()
    models.check(instance, result)
    assert (result.solver, result.objective, result.optimal) == ("native", optimum, True)
    assert sum(penalty.cost for penalty in result.penalties) == optimum


def test_huge_penalties():
    model = dm.Model()
    model.add(model.process("job", 5).start.between(0, 4))
    model.taboo(2, 3, penalty=10**30 + 1), model.taboo(6, 7, penalty=10**30)
    assert model.solve("native", compiled=True).objective == 10**30


@both_ways
@given(specs(*CLASSES, aim="objective", most_events=4, numbers=["whole", "fractions", "timestamps"]))
def test_objective_is_exact_on_every_tractable_class(compiled, spec):
    if result := solved(spec, "native", {"compiled": compiled}):
        assert_bound_is_exact(spec, result)


def test_earliest_finish_of_a_large_plan_with_windows():
    model = models.build(workloads.windows(300, random.Random(1)))
    model.minimize(model["x7"])
    assert (model.solve().solver, model.solve().objective) == ("native", model.solve("cpsat").objective)
