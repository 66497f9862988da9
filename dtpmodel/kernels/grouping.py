"""Counting sort, and search in sorted vectors."""

import numpy as np

from dtpmodel.kernels.runtime import Runtime, Vector, kernel
from dtpmodel.problem.numbers import Array


def group_by(runtime: Runtime, keys: Array, key_count: int) -> tuple[Vector, Array]:
    """`first` and `order`: the items with key k are `order[first[k]:first[k + 1]]`."""
    first, order = runtime.new_indices(key_count + 1), runtime.new_indices(len(keys))
    runtime.ready(_counting_sort)(runtime.indices(keys), first, order)
    return first, np.asarray(order, np.intp)


@kernel
def _counting_sort(keys: Vector, first: Vector, order: Vector) -> None:
    for key in keys:
        first[key] += 1
    for key in range(1, len(first)):
        first[key] += first[key - 1]
    for item in range(len(keys) - 1, -1, -1):
        first[keys[item]] -= 1
        order[first[keys[item]]] = item


@kernel
def first_at_least(values: Vector, start: int, stop: int, wanted: int) -> int:
    """The first index from `start` whose value is `wanted` or more; `stop` if there is none."""
    while start < stop:
        middle = (start + stop) >> 1
        if values[middle] < wanted:
            start = middle + 1
        else:
            stop = middle
    return start
