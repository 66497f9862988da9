"""The papers' own experiments, and the speed of their algorithms. Plots go to docs/images."""

import random
import statistics
from collections import Counter
from functools import partial
from itertools import combinations

import dtpmodel as dm
from benchmarks import models, peers, workloads
from benchmarks.measuring import duration, report, save_plot, side_by_side, timed, warm
from dtpmodel.problem.relations import NAMES


def compiled(seed: int) -> None:
    """Published algorithms compiled against interpreted, and the minimal network against SciPy."""
    network, dtps = (
        dm.generate.tcsp(32, 200, bound=600, seed=seed),
        [models.build(workloads.make("dtp", 30, seed + n)) for n in range(3)],
    )
    for what, run in (
        ("lpc, 32 events", lambda **way: network.tighten("lpc", **way).stats["revisions"]),
        (
            "cspi-neg, dtp 30",
            lambda **way: [model.solve("cspi-neg", **way).stats["checks"] for model in dtps],
        ),
    ):
        (fast, count), (slow, same) = (
            warm(partial(run, compiled=True), 3),
            timed(partial(run, compiled=False)),
        )
        if count != same:
            raise AssertionError("the two runs differ")
        report(
            f"{what}: compiled, times faster",
            slow / fast,
            f"{duration(fast)}; interpreted {duration(slow)}",
            least=20,
        )

    from scipy.sparse.csgraph import johnson

    instance = workloads.make("stp", 2000, seed)
    model, graph = models.build(instance), peers.distance_graph(instance)
    ours, theirs = side_by_side(model.minimal_network, partial(johnson, graph), repeats=2)
    table, distances = model.minimal_network(), johnson(graph)
    if any(table[model[f"x{x}"] - model["x1"]][0].hi != distances[1, x] for x in range(1, 2001)):
        raise AssertionError("the minimal network is wrong")
    report(
        "stp 2000, minimal network: time",
        ours / theirs,
        f"{duration(ours)}; SciPy's Johnson {duration(theirs)}",
        most=1,
    )


def combined_network(intervals: int, constraints: int, seed: int) -> dm.Model:
    """32 variables at the tightness of Table 1: 7 of 13 relations, 4 of 5, and 0.45 of the range."""
    rng, model = random.Random(seed), dm.Model(time="int")
    things = [
        *model.events(*(f"x{n}" for n in range(32 - intervals))),
        *(model.process(f"i{n}") for n in range(intervals)),
    ]
    for first, second in rng.sample(list(combinations(things, 2)), constraints):
        kinds = isinstance(first, dm.Process), isinstance(second, dm.Process)
        if any(kinds):
            model.add(first.relates(second, *rng.sample(NAMES[kinds], 7 if all(kinds) else 4)))
        else:
            pair = dm.generate.tcsp(2, bound=600, seed=rng.getrandbits(30))
            spans = pair._ledger.rows.freeze()
            model.add((second - first).within(*zip(spans.low.tolist(), spans.high.tolist(), strict=True)))
    return model


def table1(seed: int, repeats: int = 40) -> None:
    """Schwalb and Dechter's Table 1, with k = 3 and R = 600."""
    methods, accuracy = ("lpc", "plpc", "dlpc", "ult"), {}
    print("| intervals | constraints | refuted by LPC | PLPC | DLPC | ULT | revisions: LPC | PLPC | DLPC |")
    for intervals, sizes in (
        (32, (250, 350, 450)),
        (16, (200, 300, 400)),
        (0, (150, 200, 250, 300, 350, 400)),
    ):
        for size in sizes:
            refuted, revisions = Counter(), Counter()
            for run in range(repeats):
                model = combined_network(intervals, size, seed * 1000 + run)
                results = {method: model.tighten(method) for method in methods}
                revisions.update({method: result.stats["revisions"] for method, result in results.items()})
                refuted.update(
                    method for method, result in results.items() if result.status == "inconsistent"
                )
            shares = [
                f"{refuted[method] / refuted['lpc']:.0%}" if refuted["lpc"] else "-" for method in methods[1:]
            ]
            counts = [f"{revisions[method] / repeats / 1000:.0f} K" for method in methods[:3]]
            print(
                "|",
                " | ".join([str(intervals), str(size), f"{refuted['lpc']} of {repeats}", *shares, *counts]),
                "|",
            )
            for method in methods if intervals == 0 else ():
                accuracy.setdefault(method, {})[size] = 100 * refuted[method] / repeats
    save_plot("filters", accuracy, "constraints on 32 events", "networks refuted, %", logarithmic="")


def searches(seed: int, repeats: int = 15, limit: float = 0.5) -> None:
    """Schwalb and Dechter's three searches, on complete networks of 12 events."""
    dead_ends: dict[str, dict[float, float]] = {}
    for tightness in (0.35, 0.4, 0.45, 0.5, 0.55, 0.6):
        batch = [
            dm.generate.tcsp(12, bound=600, tightness=tightness, seed=seed * 1000 + run)
            for run in range(repeats)
        ]
        truth, cells = [bool(model.solve("z3")) for model in batch], []
        for solver in ("backtrack", "ult-search", "lpc-search"):
            results = [model.solve(solver, time_limit=limit) for model in batch]
            if any(
                result.status != "unknown" and bool(result) != known
                for result, known in zip(results, truth, strict=True)
            ):
                raise AssertionError(f"{solver} is wrong")
            median = statistics.median(result.stats.get("dead ends", float("inf")) for result in results)
            cells.append(f"{median:g} ({sum(result.status == 'unknown' for result in results)} cut off)")
            if median < float("inf"):
                dead_ends.setdefault(solver, {})[tightness] = median + 1
        print(f"| {tightness} | {sum(truth)} of {repeats} | {' | '.join(cells)} |")
    save_plot("searches", dead_ends, "tightness", "1 + median dead ends", logarithmic="y")


def oddi(seed: int, repeats: int = 25) -> None:
    """Oddi's median checks against m/n, for n = 10 to 30."""
    checks: dict[str, dict[float, float]] = {}
    for n in (10, 15, 20, 25, 30):
        solvable = []
        for ratio in range(2, 15):
            batch = [dm.generate.dtp(n, ratio * n, seed=seed * 1000 + run) for run in range(repeats)]
            solvers = (
                ("csp", "cspi", "cspi-neg", "cspi-ac")
                if (n, ratio) == (20, 6) or (n, ratio) == (30, 7)
                else ("cspi-neg",)
            )
            results = {solver: [model.solve(solver, compiled=True) for model in batch] for solver in solvers}
            medians = {
                solver: [statistics.median(r.stats[key] for r in each) for key in ("checks", "nodes")]
                for solver, each in results.items()
            }
            if len({tuple(map(bool, each)) for each in results.values()}) > 1:
                raise AssertionError("the strategies disagree")
            checks.setdefault(f"n = {n}", {})[ratio] = medians["cspi-neg"][0]
            solvable.append(sum(map(bool, results["cspi-neg"])) * 100 // repeats)
            if len(solvers) > 1:
                print(f"n = {n}, m/n = {ratio}: median checks and nodes {medians}")
        peak = max(checks[f"n = {n}"].items(), key=lambda entry: entry[1])
        print(
            f"n = {n}: peak of {peak[1]} checks at m/n = {peak[0]}; % solvable from m/n = 2: {solvable[:7]}"
        )
    save_plot("oddi", checks, "m / n", "median checks of cspi-neg", logarithmic="y")


def restricted(seed: int, limit: float = 2.0) -> None:
    """Kumar against Comin and Rizzi against the native solver, on growing RDTPs."""
    seconds: dict[str, dict[float, float]] = {}
    for solver in ("kumar-walk", "kumar-crc", "kumar-random", "comin-rizzi", "native"):
        models.build(workloads.make("rdtp", 20, seed)).solve(solver, compiled=True, time_limit=60)
        for size in (10, 30, 100, 300, 1000, 3000):
            instance = workloads.make("rdtp", size, seed)
            time, result = timed(
                partial(models.build(instance).solve, solver, compiled=True, time_limit=limit)
            )
            if result.status == "unknown":
                break
            models.check(instance, result)
            seconds.setdefault(solver, {})[size] = time
        print(f"| {solver} |", " | ".join(map(duration, seconds.get(solver, {}).values())), "|")
    save_plot("restricted", seconds, "events", "seconds", logarithmic="xy")


SUITES = [compiled, table1, searches, oddi, restricted]
