"""Tiny models that between them reach every compiled entry point."""

from dtpmodel.kernels.runtime import LARGE
from dtpmodel.model.model import Model


def compile_kernels() -> None:
    model = Model()
    x, y, z = model.events("x", "y", "z")
    model.add(x.within((0, 1), (2, 3)) & (x == y))
    for constraint in (
        (x.between(0, 1) | y.between(0, 1)) & (x.between(2, 3) | y.between(2, 3)),  # both branches fail
        x < y,  # a negative cycle
        (z > x) | (z > y),  # a hyperarc
    ):
        handle = model.add(constraint)
        model.solve("native", compiled=True)
        model.remove(handle)

    general = model.copy()
    general.add(((x - z > 1) | (z - y > 1)) & ((x - z < 9) | (z - y == 4)))
    general.minimize(z)
    general.solve("native", compiled=True)

    # A flow, and then its reuse after a removal, on a model that is large enough to be compiled.
    lags = model.add_ranges([z.index] * LARGE, x.index, 1, None)
    model.taboo(-1, 2, penalty=1)
    live = model.incremental()
    live.solve()
    live.remove(lags[0])
    live.solve()
    live.consistent()
