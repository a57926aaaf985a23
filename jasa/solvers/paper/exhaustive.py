"""Exhaustive search: every feasible ordered sequence of types, with no merging."""

from collections.abc import Sequence

from jasa.solvers.paper.tree import Cost, Node, Tree
from jasa.solvers.plan import NODE_LIMIT, Plan, check_nodes


def exhaustive(
    sizes: Sequence[int],
    cost: Cost,
    annotators: int,
    subchannels: int,
    max_objects: int | None = None,
    node_limit: int = NODE_LIMIT,
) -> Plan:
    """List the sequences depth first and keep a longest. Each sequence tried counts as a node."""
    most, best = 0, Node(0, 0)
    pending, visited = [(most, best)], 0
    while pending:
        length, last = pending.pop()
        if length > most:
            most, best = length, last
        if length == max_objects:
            continue
        visited += len(sizes)
        check_nodes(visited, node_limit)
        for n, size in enumerate(sizes):
            used = last.annotators + size
            spent = last.subchannels + cost(length + 1, n, used)
            if used <= annotators and spent <= subchannels:
                pending.append((length + 1, Node(used, spent, n, last)))
    return Tree([[best]]).plan()._replace(visited=visited)
