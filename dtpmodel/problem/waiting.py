"""Running work that blocks, while staying awake to the deadline and to Ctrl-C."""

import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import TypeVar

from dtpmodel.errors import LimitError
from dtpmodel.problem.limits import TIME_LIMIT, Limits

Found = TypeVar("Found")

POLL = 0.05  # a wait without a timeout does not see Ctrl-C everywhere
_PATIENCE = 0.6  # how long work gets to stop before it is left to do so on its own


def attend(work: Callable[[], Found], stop: Callable[[], object] | None, limits: Limits) -> Found:
    """Run `work` in a thread, and call `stop` when the time is up or the user interrupts."""
    future: Future[Found] = Future()

    def run() -> None:
        try:
            future.set_result(work())
        except BaseException as error:
            future.set_exception(error)

    def halt(stop: Callable[[], object]) -> None:
        # A request that comes before a search has begun is lost, so it is repeated.
        while not future.done():
            stop()
            wait([future], 0.01)

    # Neither thread is a daemon: a solver that is still running when Python exits can crash it.
    worker = threading.Thread(target=run, name="dtpmodel work")
    try:
        worker.start()
        while not future.done() and (remaining := limits.remaining()):
            wait([future], min(POLL, remaining))
    finally:
        if stop is not None and worker.ident is not None and not future.done():
            threading.Thread(target=halt, args=[stop], name="dtpmodel stop").start()
            wait([future], _PATIENCE)
    if not future.done():
        raise LimitError(TIME_LIMIT)
    return future.result()
