"""One suite for every general solver."""

import re
from dataclasses import replace
from fractions import Fraction

import pytest
from hypothesis import assume, given, settings

import dtpmodel as dm
from tests.specs import values
from tests.strategies import specs, tiny_specs

every_solver = pytest.mark.parametrize(
    ("solver", "options"),
    [
        ("z3", {}),
        ("cpsat", {}),
        ("pysat", {"encoding": "lazy"}),
        ("pysat", {"encoding": "eager"}),
        ("native", {"theory": "dense"}),
        ("native", {"theory": "sparse"}),
    ],
    ids=["z3", "cpsat", "lazy", "eager", "dense", "sparse"],
)
fewer = settings(max_examples=settings().max_examples // 2)


def solved(spec, solver, options):
    model = spec.build()
    try:
        result = model.solve(solver, **options)
    except dm.UnsupportedError as refusal:
        assume(not (solver == "cpsat" and "64-bit" in str(refusal) and re.search(r"\d{17}", str(refusal))))
        raise
    if result:
        assert spec.holds(*values(model, result))
        assert result.objective is None or result.objective == spec.cost(*values(model, result))
    return result


@every_solver
@given(specs("dtp", "dtp", "rdtp", "head", "tail"))
def test_verdict_agrees_with_true_arithmetic(solver, options, spec):
    assert bool(solved(spec, solver, options)) == spec.is_consistent()


@every_solver
@fewer
@given(
    tiny_specs("dtp", "stp", aim="penalties") | tiny_specs("soft") | tiny_specs("dtp", "stp", aim="objective")
)
def test_optimum_agrees_with_brute_force(solver, options, spec):
    result = solved(spec, solver, options)
    costs = [spec.cost(*solution) for solution in spec.solutions(-4, 4)]
    assert bool(result) == bool(costs)
    if costs:
        assert result.optimal
        assert result.objective == (max if spec.objective and spec.objective[2] < 0 else min)(costs)


def assert_bound_is_exact(spec, result):
    """Hold a finished search's bound against Z3 on true reals, strict bounds and all."""
    x, y, sign = spec.objective
    better, as_good = ("<", "<=") if sign > 0 else (">", ">=")

    def can(relation, value):
        return replace(spec, hard=[*spec.hard, (relation, x, y, value)]).is_consistent()

    if isinstance(result.bound, float):
        assert "unbounded" in result.reason
        assert can(better, -sign * 10**40)
    else:
        assert not can(better, result.bound)
        assert can(better, result.bound + sign * Fraction(1, 10**9))
        assert result.optimal == can(as_good, result.bound)
        assert result.optimal or "unattained" in result.reason


@every_solver
@given(specs("dtp", "stp", "stp", "t2dtp", aim="objective", most_events=4))
def test_bound_is_exact_on_reals_and_on_huge_numbers(solver, options, spec):
    if result := solved(spec, solver, options):
        assert_bound_is_exact(spec, result)
