import itertools
import random

import pytest

import dtpmodel as dm
from dtpmodel.formats import render

FAMILIES = [
    ("stp", dm.generate.stp, {}),
    ("rdtp", dm.generate.rdtp, {}),
    ("t2dtp", dm.generate.rdtp, {"choices": 0}),
    ("head-hytn", dm.generate.hytn, {"windows": 2}),
    ("tail-hytn", dm.generate.hytn, {"kind": "tail"}),
    ("stpt", dm.generate.taboo, {}),
    ("soft", dm.generate.taboo, {"soft": True}),
    ("dtp", dm.generate.dtp, {}),
    ("tcsp", dm.generate.tcsp, {}),
]


@pytest.mark.parametrize(("name", "family", "options"), FAMILIES)
def test_family_has_its_class_and_follows_its_seed(name, family, options):
    first, again, other = (family(9, seed=seed, **options) for seed in (1, 1, 2))
    other.name = first.name
    assert first.classify().name == name
    assert render(first, "json") == render(again, "json") != render(other, "json")
    with pytest.raises(dm.ModelError, match="whole number"):
        family(-1, **options)


@pytest.mark.parametrize(("name", "family", "options"), FAMILIES[:6])
def test_planted_models_are_consistent_and_others_not_always(name, family, options):
    assert all(family(12, seed=seed, **options).solve("z3") for seed in range(15))
    assert not all(family(12, seed=seed, consistent=False, **options).solve("z3") for seed in range(15))


def test_tcsp_has_the_stated_tightness():
    model = dm.generate.tcsp(2, intervals=4, bound=50, tightness=0.3)
    allowed = [lag for lag in range(-60, 61) if not model.check({"x1": 0, "x2": lag})]
    assert len(allowed) == 30 + 4
    assert sum(lag + 1 not in allowed for lag in allowed) == 4
    assert max(map(abs, allowed)) <= 50


@pytest.mark.parametrize("kind", ["tail", "head"])
def test_reduction_from_sat_agrees_with_truth_tables(kind):
    rng = random.Random(0)
    for _ in range(60):
        clauses = [
            [rng.choice([-1, 1]) * rng.randint(1, 4) for _ in range(rng.randint(1, 3))] for _ in range(8)
        ]

        def satisfies(true, clauses=clauses):
            return all(any((literal > 0) == true(abs(literal)) for literal in clause) for clause in clauses)

        result = dm.generate.from_cnf(clauses, kind).solve()
        tables = itertools.product([False, True], repeat=5)
        assert bool(result) == any(satisfies(table.__getitem__) for table in tables)
        assert not result or satisfies(lambda variable, result=result: result[f"x{variable}"] != 0)
    assert dm.generate.from_cnf([[1, 2, -3]], kind).classify().name == "hytn"
    assert not dm.generate.from_cnf([[]], kind).solve()
