"""Bounds that follow from several hyperarcs taken together.

Each node of a group is at least one of its sources plus a gain. If every cycle gains time, then in
any schedule the sources that hold lead out of the group. So each node is at least the shortest
way out, and a node with no way out cannot be scheduled at all.
"""

from collections import defaultdict, deque
from collections.abc import Mapping, Sequence
from typing import TypeAlias

from dtpmodel.problem.numbers import Number

# A sum of gains, how many of them are strict, and minus how many there are. A cycle gains time
# exactly when its length is positive in this order.
Length: TypeAlias = tuple[Number, int, int]
Terms: TypeAlias = Mapping[int, Sequence[tuple[int, tuple[Number, bool]]]]  # by node: source and gain


def shortest_ways(terms: Terms, starts: Mapping[int, Length]) -> dict[int, Length] | None:
    """Bellman and Ford's algorithm from `starts`; None if it meets a cycle that gains no time."""
    users = defaultdict(list)
    for node, options in terms.items():
        for source, gain in options:
            users[source].append((node, gain))
    lengths, queue, queued = dict(starts), deque(starts), set(starts)
    while queue:
        source = queue.popleft()
        queued.remove(source)
        value, strict, steps = lengths[source]
        if -steps > len(terms):
            return None
        for node, gain in users[source]:
            length = value + gain[0], strict + gain[1], steps - 1
            if node not in lengths or length < lengths[node]:
                lengths[node] = length
                if node not in queued:
                    queued.add(node)
                    queue.append(node)
    return lengths
