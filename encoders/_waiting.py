"""Running a solver that blocks, while staying awake to the deadline and to Ctrl-C."""

import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import TypeVar

from dtpmodel.errors import LimitError
from dtpmodel.plugin import Limits

Found = TypeVar("Found")

_POLL = 0.05
_PATIENCE = 0.6  # how long a solver gets to stop before it is left to do so on its own


def attend(search: Callable[[], Found], stop: Callable[[], object], limits: Limits) -> Found:
    """Run `search` in a thread, and call `stop` when the time is up or the user interrupts."""
    future: Future[Found] = Future()

    def work() -> None:
        try:
            future.set_result(search())
        except BaseException as error:
            future.set_exception(error)

    def halt() -> None:
        # A request that comes before the search has begun is lost, so it is repeated.
        while not future.done():
            stop()
            wait([future], 0.01)

    # Neither thread is a daemon: a solver that is still running when Python exits can crash it.
    threading.Thread(target=work, name="dtpmodel search").start()
    try:
        while not future.done() and time.monotonic() < limits.deadline:
            wait([future], min(_POLL, limits.remaining()))
    finally:
        if not future.done():
            threading.Thread(target=halt, name="dtpmodel stop").start()
            wait([future], _PATIENCE)
    if not future.done():
        raise LimitError("the time limit ran out")
    return future.result()
