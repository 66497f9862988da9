"""A four-way heap of small integers, least key first, whose keys can change."""

from typing import NamedTuple

from dtpmodel.kernels.runtime import NONE, Runtime, Vector, kernel


class Heap(NamedTuple):
    items: Vector
    keys: Vector  # by place in the heap, so that sifting reads neighbouring memory
    place: Vector  # by item; NONE if it is not in the heap
    size: Vector  # one cell


def new_heap(runtime: Runtime, capacity: int) -> Heap:
    indices = runtime.new_indices
    return Heap(indices(capacity), runtime.new_numbers(capacity), indices(capacity, NONE), indices(1))


@kernel
def push(heap: Heap, item: int, key: int) -> None:
    """Insert `item`, or change its key."""
    place = heap.place[item]
    if place == NONE:
        place = heap.size[0]
        heap.size[0] += 1
    elif key > heap.keys[place]:
        _sink(heap, place, item, key)
        return
    while place > 0 and key < heap.keys[(place - 1) >> 2]:
        parent = (place - 1) >> 2
        _put(heap, place, heap.items[parent], heap.keys[parent])
        place = parent
    _put(heap, place, item, key)


@kernel
def pop(heap: Heap) -> int:
    least = heap.items[0]
    heap.size[0] -= 1
    last = heap.size[0]
    if last > 0:
        _sink(heap, 0, heap.items[last], heap.keys[last])
    heap.place[least] = NONE
    return least


@kernel
def clear(heap: Heap) -> None:
    for place in range(heap.size[0]):
        heap.place[heap.items[place]] = NONE
    heap.size[0] = 0


@kernel
def reorder(heap: Heap) -> None:
    """Restore the order after the keys were overwritten."""
    for place in range((heap.size[0] - 2) >> 2, -1, -1):
        _sink(heap, place, heap.items[place], heap.keys[place])


@kernel
def _sink(heap: Heap, place: int, item: int, key: int) -> None:
    size = heap.size[0]
    while 4 * place + 1 < size:
        child, least = place, key
        for sibling in range(4 * place + 1, min(4 * place + 5, size)):
            if heap.keys[sibling] < least:
                child, least = sibling, heap.keys[sibling]
        if child == place:
            break
        _put(heap, place, heap.items[child], least)
        place = child
    _put(heap, place, item, key)


@kernel
def _put(heap: Heap, place: int, item: int, key: int) -> None:
    heap.items[place] = item
    heap.keys[place] = key
    heap.place[item] = place
