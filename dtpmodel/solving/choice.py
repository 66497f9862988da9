"""Which solver `auto` stands for."""

from dtpmodel.problem.classes import Shape
from dtpmodel.problem.problem import Problem
from dtpmodel.problem.rows import SLOT


def choose(problem: Problem, shape: Shape) -> str:
    if shape.tractable:
        return "native"
    # CP-SAT's scheduling propagators and its linear relaxation win where there is something to optimise.
    return "cpsat" if problem.optimizes or (problem.clause_kinds == SLOT).any() else "z3"
