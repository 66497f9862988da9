"""Many jobs on any executor, such that one that fails, or kills its worker, costs no other."""

import multiprocessing
import os
import queue
import sys
import uuid
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import (
    BrokenExecutor,
    Executor,
    Future,
    ProcessPoolExecutor,
    ThreadPoolExecutor,
    as_completed,
)
from typing import Any, ParamSpec, TypeVar

from dtpmodel.errors import Error

Item = TypeVar("Item")
Value = TypeVar("Value")
Arguments = ParamSpec("Arguments")


class IsolatedProcesses(Executor):
    """A process pool in which a worker's death fails only the job that it was running."""

    def __init__(self, workers: int, context: Any = None) -> None:
        self._context = context or multiprocessing.get_context("spawn")
        self._threads = ThreadPoolExecutor(workers)
        self._idle: queue.SimpleQueue[ProcessPoolExecutor] = queue.SimpleQueue()
        for _ in range(workers):
            self._idle.put(ProcessPoolExecutor(1, self._context))

    def submit(
        self, fn: Callable[Arguments, Value], /, *args: Arguments.args, **kwargs: Arguments.kwargs
    ) -> Future[Value]:
        def run() -> Value:
            pool = self._idle.get()
            try:
                return pool.submit(fn, *args, **kwargs).result()
            except BrokenExecutor:
                pool.shutdown()
                pool = ProcessPoolExecutor(1, self._context)
                raise
            finally:
                self._idle.put(pool)

        return self._threads.submit(run)

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        self._threads.shutdown(wait, cancel_futures=cancel_futures)
        while not self._idle.empty():
            self._idle.get().shutdown(wait)


def run_all(
    job: Callable[[Item], Value], items: Sequence[Item], executor: Executor | None, progress: bool | None
) -> Iterator[tuple[int, Value | Exception]]:
    """Each item's place, with its value or its error, as they arrive.

    With `progress` None, a bar is shown on a terminal or in a notebook.
    """
    from tqdm import tqdm

    shown = "ipykernel" in sys.modules or sys.stderr.isatty() if progress is None else progress
    with tqdm(total=len(items), unit="model", leave=False, disable=not shown) as bar:
        for arrival in _here(job, items) if executor is None else _elsewhere(job, items, executor):
            bar.clear()
            yield arrival
            bar.update()


def _here(job: Callable[[Item], Value], items: Sequence[Item]) -> Iterator[tuple[int, Value | Exception]]:
    for place, item in enumerate(items):
        try:
            value: Value | Exception = job(item)
        except Exception as error:
            value = error
        yield place, value


def _elsewhere(
    job: Callable[[Item], Value], items: Sequence[Item], executor: Executor
) -> Iterator[tuple[int, Value | Exception]]:
    # A dying worker can take innocent jobs with it, or a whole pool. So each failure gets a second
    # try where it can harm no other.
    failed: dict[int, Exception] = {}
    for place, value in _submit(job, dict(enumerate(items)), executor):
        if isinstance(value, Exception) and not (
            isinstance(value, Error) or isinstance(executor, IsolatedProcesses)
        ):
            failed[place] = value
        else:
            yield place, value
    if any(isinstance(error, BrokenExecutor) for error in failed.values()):
        workers = getattr(executor, "_max_workers", os.cpu_count() or 1)
        with IsolatedProcesses(workers, getattr(executor, "_mp_context", None)) as spare:
            yield from _submit(job, {place: items[place] for place in failed}, spare)
    else:
        for place in failed:
            yield from _submit(job, {place: items[place]}, executor)


def _submit(
    job: Callable[[Item], Value], items: dict[int, Item], executor: Executor
) -> Iterator[tuple[int, Value | Exception]]:
    places: dict[Future[Value], int] = {}
    try:
        for place, item in items.items():
            try:
                places[executor.submit(_call, job, item, uuid.uuid4().hex)] = place
            except Exception as error:  # the pool is already broken, or the item cannot be sent
                yield place, error
        for future in as_completed(places):
            try:
                value: Value | Exception = future.result()
            except Exception as error:
                value = error
            yield places[future], value
    finally:
        for future in places:
            future.cancel()


def _call(job: Callable[[Item], Value], item: Item, token: str) -> Value:
    """`token` makes each submission unique, or Dask would answer a second try with the first's error."""
    return job(item)
