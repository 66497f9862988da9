"""Which solver `auto` stands for."""

from dtpmodel.native import solver as native
from dtpmodel.problem.classes import Shape
from dtpmodel.problem.problem import Problem


def choose(problem: Problem, shape: Shape) -> str:
    return "native" if native.obstacle(problem, shape) is None else "z3"
