"""Other solvers, each given the model that suits it best.

A peer builds its model and returns a function that solves it, so that the two can be timed apart.
That function returns the times, False if there are none, or None if it ran out of time.
"""

import re
import subprocess
import sys
from collections.abc import Callable, Sequence
from pathlib import Path

from benchmarks.workloads import Instance, is_windows

Solve = Callable[[float], Sequence[int] | bool | None]


def horizon_of(instance: Instance) -> int:
    bounds = [
        (y, abs(b)) for clause in instance.clauses for _, y, *ends in clause for b in ends if b is not None
    ]
    absolute = max((bound for y, bound in bounds if y == 0), default=0)
    return absolute + instance.events * max((bound for y, bound in bounds if y), default=0)


def cpsat_model(instance: Instance, horizon: int):
    from ortools.sat.python import cp_model

    model = cp_model.CpModel()
    times = [
        model.new_constant(0),
        *(model.new_int_var(-horizon, horizon, "") for _ in range(1, instance.events)),
    ]

    def constrain(x, y, low, high):
        low, high = -2 * horizon if low is None else low, 2 * horizon if high is None else high
        return model.add_linear_constraint(times[x] - times[y] if y else times[x], low, high)

    def either(clause, *more):
        choices = [model.new_bool_var("") for _ in clause]
        for choice, bounds in zip(choices, clause, strict=True):
            constrain(*bounds).only_enforce_if(choice)
        model.add_bool_or([*choices, *more])

    for clause in instance.hard_clauses():
        x, y, low, high = clause[0]
        if len(clause) == 1:
            constrain(x, y, low, high)
        elif y == 0 and low is not None and is_windows(clause):
            domain = cp_model.Domain.from_intervals([(low, high) for _, _, low, high in clause])
            model.add_linear_expression_in_domain(times[x], domain)
        else:
            either(clause)
    if instance.penalties is not None:
        hits, weights = [], []
        for (start, end), penalty in zip(instance.processes, instance.penalties, strict=True):
            for closes, reopens in instance.taboos:
                hits.append(model.new_bool_var(""))
                weights.append(penalty)
                either([(end, 0, None, closes), (start, 0, reopens, None)], hits[-1])
        model.minimize(cp_model.LinearExpr.weighted_sum(hits, weights))
    return model, times


def cpsat(instance: Instance) -> Solve:
    from ortools.sat.python import cp_model

    model, times = cpsat_model(instance, horizon_of(instance))

    def solve(limit: float):
        solver = cp_model.CpSolver()
        solver.parameters.max_time_in_seconds = limit
        solver.parameters.catch_sigint_signal = False
        status = solver.solve(model)
        if status == cp_model.OPTIMAL:
            return [solver.value(time) for time in times]
        return False if status == cp_model.INFEASIBLE else None

    return solve


def run_smt(program: str, text: str, limit: float, *options: str) -> str | None:
    """What an SMT solver prints for `text`; None if it runs out of time."""
    command = [str(Path(sys.executable).with_name(program)), *options]
    try:
        return subprocess.run(command, input=text, capture_output=True, text=True, timeout=limit).stdout
    except subprocess.TimeoutExpired:
        return None


def _smt_process(program: str, *options: str) -> Callable[[Instance], Solve]:
    def peer(instance: Instance) -> Solve:
        events = " ".join(f"x{event}" for event in range(instance.events))
        text = f"(set-option :produce-models true){instance.smtlib()}(get-value ({events}))"

        def solve(limit: float):
            output = run_smt(program, text, limit, *options)
            if output is None or not output.startswith("sat"):
                return False if output and output.startswith("unsat") else None
            values = [
                int(minus[1:] + value) for minus, value in re.findall(r"\(x\d+\s+(\(-)?\s*(\d+)", output)
            ]
            return [value - values[0] for value in values]

        return solve

    return peer


z3 = _smt_process("z3", "-in")
z3_sparse = _smt_process("z3", "-in", "auto_config=false", "smt.arith.solver=1")
yices = _smt_process("yices-smt2")


def _arcs(instance: Instance) -> list[tuple[int, int, int]]:
    arcs = [(y, x, high) for ((x, y, _, high),) in instance.clauses if high is not None]
    return arcs + [(x, y, -low) for ((x, y, low, _),) in instance.clauses if low is not None]


def rustworkx(instance: Instance) -> Solve:
    import rustworkx as rx

    graph = rx.PyDiGraph()
    graph.add_nodes_from(range(instance.events))
    graph.add_edges_from([(tail, head, float(weight)) for tail, head, weight in _arcs(instance)])

    def solve(limit: float):
        distances = dict(rx.digraph_bellman_ford_shortest_path_lengths(graph, 0, float).items())
        return [int(distances.get(event, 0)) for event in range(instance.events)]

    return solve


def distance_graph(instance: Instance):
    from scipy.sparse import csr_array

    tightest = {
        (tail, head): weight for tail, head, weight in sorted(_arcs(instance), key=lambda arc: -arc[2])
    }
    return csr_array((list(map(float, tightest.values())), tuple(zip(*tightest, strict=True))))


def scipy(instance: Instance) -> Solve:
    from scipy.sparse.csgraph import bellman_ford

    graph = distance_graph(instance)
    return lambda limit: bellman_ford(graph, indices=0).astype(int).tolist()


GENERAL = {"Z3": z3, "Z3 sparse": z3_sparse, "Yices": yices, "CP-SAT": cpsat}
SHORTEST_PATHS = {"rustworkx": rustworkx, "SciPy": scipy}
