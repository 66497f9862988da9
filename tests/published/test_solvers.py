"""Each published solver against Z3 on its class."""

from dataclasses import replace

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import dtpmodel as dm
from benchmarks import models, workloads
from dtpmodel.published.solvers import MODULES
from tests.encoders.test_agreement import solved
from tests.native.test_agreement import both_ways, type_3_near_the_threshold
from tests.strategies import specs, tiny_specs

pytestmark = pytest.mark.filterwarnings("ignore:exact times need more than 64 bits")
fewer = settings(max_examples=settings().max_examples // 2)

RESTRICTED = ("stp", "t2dtp", "stpt", "rdtp", "rdtp")
SMALL_NUMBERS = {"numbers": ["whole"], "times": ["int"], "most_events": 4}
CLASSES = {
    "kumar-crc": specs(*RESTRICTED),
    "comin-rizzi": specs(*RESTRICTED),
    "kumar-cutset": tiny_specs("disjunctions", "tcsp", "rdtp")
    | specs("disjunctions", **SMALL_NUMBERS | {"most_events": 3}),
    **dict.fromkeys(["backtrack", "ult-search", "lpc-search"], specs("tcsp", "allen")),
    **dict.fromkeys(["csp", "cspi", "cspi-neg", "cspi-ac"], specs("disjunctions", "tcsp", "allen", "rdtp")),
}


@both_ways
@pytest.mark.parametrize("solver", CLASSES)
@fewer
@given(data=st.data())
def test_complete_solver_agrees_with_z3(solver, compiled, data):
    spec = data.draw(CLASSES[solver])
    assert bool(solved(spec, solver, {"compiled": compiled})) == spec.is_consistent()


@pytest.mark.parametrize("solver", ["kumar-crc", "comin-rizzi", "cspi-ac"])
def test_type_3_constraints_near_the_threshold(solver):
    for spec in map(type_3_near_the_threshold, range(40)):
        assert bool(solved(spec, solver, {})) == spec.is_consistent()


@both_ways
@given(specs("stp", "t2dtp", "head", "head", "tail", "tail", numbers=["whole"]))
def test_value_iteration_agrees_with_z3(compiled, spec):
    def is_a_true_hyperarc(formula):
        return formula[0] != "or" or len({part[1] for part in formula[1]}) == 1

    spec = replace(spec, taboos=[], hard=list(filter(is_a_true_hyperarc, spec.hard)))
    assume(spec.time == "int" or compiled)
    assert bool(solved(spec, "value-iteration", {"compiled": compiled})) == spec.is_consistent()


@both_ways
@given(specs("stp"), specs("soft"))
def test_conflict_graph_agrees_with_z3(compiled, spec, other):
    regions = [(a, b, None, penalty) for a, b, _, penalty in other.taboos if penalty is not None]
    spec = replace(spec, taboos=regions)
    ours, theirs = solved(spec, "conflict-graph", {"compiled": compiled}), spec.build().solve("z3")
    assert (ours.status, ours.objective, ours.optimal) == (theirs.status, theirs.objective, theirs.optimal)


def test_conflict_graph_reaches_the_known_optimum():
    assert models.build(workloads.make("soft", 100)).solve("conflict-graph").objective == 135


@pytest.mark.parametrize("solver", ["kumar-walk", "kumar-random"])
@fewer
@given(specs(*RESTRICTED, **SMALL_NUMBERS))
def test_random_solver_finds_schedules_and_never_claims_there_is_none(solver, spec):
    consistent = spec.is_consistent()
    result = spec.build().solve(solver, time_limit=20 if consistent else 0.02)
    assert result.status == ("consistent" if consistent else "unknown")


@pytest.mark.parametrize("solver", ["kumar-walk", "kumar-random"])
def test_random_solver_stops_without_a_time_limit_and_follows_its_seed(solver):
    model = dm.Model(time="int")
    x, y = model.events("x", "y")
    model.add(x.within((0, 0), (2, 2), (4, 4)) & y.within((1, 1), (3, 3)))
    assert len({model.solve(solver, seed=seed)[x] for seed in range(20)}) > 1
    assert model.solve(solver, compiled=True).schedule == model.solve(solver, compiled=False).schedule
    model.add(x == y)
    assert "cannot prove" in model.solve(solver).reason


@pytest.mark.parametrize("solver", MODULES)
def test_other_classes_are_refused_by_name(solver):
    model = dm.Model(time="int")
    x, y = model.events("x", "y")
    assert model.solve(solver).stats.keys() - {"class", "seconds", "compiled"}
    for constraint, penalty in ((model.boolean("flag") | (x >= y), None), (x >= y, 1)):
        handle = model.add(constraint, "in the way", penalty)
        with pytest.raises(dm.UnsupportedError, match=f"{solver}.*class dtp.*in the way"):
            model.solve(solver)
        model.remove(handle)
    model.minimize(x)
    with pytest.raises(dm.UnsupportedError, match="objective"):
        model.solve(solver)


def test_each_of_oddis_refinements_saves_what_the_paper_says():
    problems = [dm.generate.dtp(15, seed=seed) for seed in range(20)]

    def total(solver, counter):
        return sum(model.solve(solver).stats[counter] for model in problems)

    assert (
        total("csp", "nodes")
        == total("cspi", "nodes")
        > total("cspi-neg", "nodes")
        > total("cspi-ac", "nodes")
    )
    assert (
        total("csp", "checks")
        > total("cspi", "checks")
        > total("cspi-neg", "checks")
        < total("cspi-ac", "checks")
    )


def test_kumars_figure_13_needs_three_tries_not_sixteen():
    model = dm.Model(time="int")
    shared = model.process("shared", 2)
    model.add(shared.start.between(3, 5))
    for number, (first, last) in enumerate([(0, 2), (6, 7), (2, 4), (4, 6)]):
        other = model.process(f"other{number}", 2)
        model.add(other.start.between(first, last) & dm.no_overlap([shared, other]))
    result = model.solve("kumar-cutset")
    assert (result[shared], result.stats["events fixed"] <= 2) == ((4, 6), True)
