"""Algorithm 3: the tree search when all SNRs are equal, so the order of clusters is irrelevant."""

from collections.abc import Sequence

from jasa.solvers.paper.tree import Node, Tree
from jasa.solvers.plan import NODE_LIMIT, check_nodes


def grow_merged_tree(
    sizes: Sequence[int],
    costs: Sequence[float],
    annotators: int,
    subchannels: int,
    max_objects: int | None = None,
    node_limit: int = NODE_LIMIT,
) -> Tree:
    """Run Algorithm 3.

    A node is a multiset of types. Giving it only children of its own type or later keeps the first
    of each set of identical edges, and lists a level in the order of Table I. A deleted node's
    children would all be deleted too, so they are not created.
    """
    levels = [[Node(0, 0)]]  # line 1
    survivors, visited = levels[0], 0
    while survivors and len(levels) - 1 != max_objects:  # lines 2 and 9
        visited += sum(len(sizes) - parent.choice for parent in survivors)
        check_nodes(visited, node_limit)
        level = []
        for parent in survivors:  # line 3
            for n in range(parent.choice, len(sizes)):
                used, spent = parent.annotators + sizes[n], parent.subchannels + costs[n]  # line 4
                feasible = used <= annotators and spent <= subchannels  # line 5
                level.append(Node(used, spent, n, parent, feasible))
        levels.append(level)
        survivors = [node for node in level if node.feasible]  # line 6
    return Tree(levels)
