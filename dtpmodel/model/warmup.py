"""Tiny models that between them reach every compiled entry point."""

from dtpmodel.model.model import Model


def compile_kernels() -> None:
    model = Model()
    x, y = model.events("x", "y")
    model.add(x.between(0, 1) | y.between(0, 1))
    model.add(x.between(2, 3) | y.between(2, 3))
    model.add(x == y)
    model.add(x.within((0, 1), (2, 3)))
    model.solve("native", compiled=True)  # both branches fail
    model.add(x < y)
    model.solve("native", compiled=True)  # a negative cycle
