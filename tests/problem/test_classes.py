import pytest

import dtpmodel as dm


@pytest.mark.parametrize(
    ("name", "write"),
    [
        ("stp", lambda m, x, y, z: ~((x > 5) | (y - x < 2))),
        ("stp", lambda m, x, y, z: (x - y).within((0, 5), (3, 9))),
        ("stp", lambda m, x, y, z: (x <= y) | (z - z >= 1)),
        ("stp", lambda m, x, y, z: (x <= y) | (y <= x) | (z >= 4)),
        ("t2dtp", lambda m, x, y, z: x != 3),
        ("t2dtp", lambda m, x, y, z: ((x >= 0) & (x <= 1)) | ((m.origin - x <= -5) & (x <= 6))),
        ("t2dtp", lambda m, x, y, z: (x - z).within((0, 1), (4, 5)) & (z - y).within((0, 1), (4, 5))),
        ("rdtp", lambda m, x, y, z: ((x >= 0) & (x <= 1)) | y.between(4, 5)),
        ("rdtp", lambda m, x, y, z: (x >= 3).implies(y <= 4)),
        ("rdtp", lambda m, x, y, z: x.between(0, 3) | y.between(0, 1) | x.between(2, 7)),
        ("rdtp", lambda m, x, y, z: (x - z).between(0, 1) | (z - y).between(4, 5)),
        ("head-hytn", lambda m, x, y, z: x >= dm.min(y + 1, z + 2)),
        ("head-hytn", lambda m, x, y, z: ((y + 1 <= x) | (x >= 5)) & x.within((0, 1), (4, 5))),
        ("head-hytn", lambda m, x, y, z: (x <= 1) | (y <= 1) | (z <= 1)),
        ("tail-hytn", lambda m, x, y, z: x <= dm.max(y + 1, z + 2)),
        ("hytn", lambda m, x, y, z: (x >= dm.min(y, z)) & (y <= dm.max(x, z - 1, 5))),
        ("hytn", lambda m, x, y, z: (x >= dm.min(y, z)) & ((x == 0) | (y == 0))),
        ("tcsp", lambda m, x, y, z: (x != y) & (z >= 0)),
        ("tcsp", lambda m, x, y, z: (x != y) & (y != z) & (z != x)),
        ("dtp", lambda m, x, y, z: (x == 0) | (y == 0) | (z == 0)),
        ("dtp", lambda m, x, y, z: x.within((0, 1), (4, 5)) | (y == 0)),
        ("dtp", lambda m, x, y, z: (x <= y) | (y <= z) | (z >= 9)),
        ("dtp", lambda m, x, y, z: m.boolean("flag") | (x >= 0)),
        ("dtp", lambda m, x, y, z: dm.no_overlap([m.process("a"), m.process("b")])),
    ],
)
def test_class_is_recognised_after_rewriting(name, write):
    model = dm.Model()
    events = model.events("x", "y", "z")
    model.add(events[1] - events[0] <= 100)
    handle = model.add(write(model, *events))
    found = model.classify()
    assert (found.name, found.tractable) == (name, name not in ("hytn", "tcsp", "dtp"))
    assert found.because == (() if name == "stp" else (handle,))
    model.remove(handle)
    assert model.classify().name == "stp"


def test_adjacent_integer_windows_merge():
    for time, name in (("int", "stp"), ("real", "t2dtp")):
        model = dm.Model(time=time)
        model.add(model.event("x").within((0, 3), (4, 7)))
        assert model.classify().name == name


def test_only_the_hard_part_is_blamed():
    model = dm.Model()
    x, y, z = model.events("x", "y", "z")
    model.add(x != 1)
    region = model.taboo(0, 1)
    assert (model.classify().name, model.classify().because) == ("stpt", (region,))
    model.add((x == 0) | (y == 0))
    culprit = model.add((x - y == 3) | (z == 0), name="culprit")
    assert model.classify().because == (culprit,)
    with pytest.raises(dm.UnsupportedError, match="culprit"):
        model.solve("comin-rizzi")
    assert model.solve()


def test_soft_classes():
    model = dm.Model()
    x, y = model.events("x", "y")
    (
        model.taboo(0, 1, penalty=1),
        model.prefer(x, [(0, 1, 2)]),
        model.add(y != 4, penalty=3),
        model.add(x != 2),
    )
    assert (model.classify().name, model.classify().tractable) == ("soft", True)
    lag = model.add(y - x <= 1, penalty=1)
    assert (model.classify().name, model.classify().because) == ("dtp", (lag,))
