"""Several solvers on one problem, each in a thread, until one of them is through."""

import threading
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from dataclasses import replace
from typing import NamedTuple, TypeVar

from dtpmodel.problem.limits import Limits
from dtpmodel.problem.waiting import POLL

Found = TypeVar("Found")


class Entrant(NamedTuple):
    """`further_delay` is asked only once `delay` has passed, so it may be slow."""

    solver: str
    delay: float = 0.0
    further_delay: Callable[[], float] = float


def race(
    entrants: Sequence[Entrant],
    run: Callable[[str, Limits], Found],
    is_final: Callable[[Found], bool],
    limits: Limits,
) -> list[Found]:
    """The first final result; or, if none is, those of all who started."""
    if len(entrants) == 1:
        return [run(entrants[0].solver, limits)]
    over = threading.Event()
    shared = replace(limits, called_off=over)

    def sleep(seconds: float) -> bool:
        """Whether there is still a race to join afterwards."""
        return not over.wait(min(seconds, shared.remaining())) and shared.remaining() > 0

    def enter(entrant: Entrant) -> list[Found]:
        joins = not entrant.delay or (sleep(entrant.delay) and sleep(entrant.further_delay()))
        return [run(entrant.solver, shared)] if joins else []

    pool, results = ThreadPoolExecutor(len(entrants), "dtpmodel race"), list[Found]()
    running: set[Future[list[Found]]] = set()
    try:
        running.update(pool.submit(enter, entrant) for entrant in entrants)
        while running and not any(map(is_final, results)):
            done, running = wait(running, POLL, FIRST_COMPLETED)
            results.extend(result for future in done for result in future.result())
    finally:
        over.set()
        wait(running, 2 * POLL)  # a loser must hear of it before Python exits; it may stop later
        pool.shutdown(wait=False)
    return [result for result in results if is_final(result)][:1] or results
