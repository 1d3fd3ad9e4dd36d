"""Which unknowns meet in an observation. Unknowns that belong together make one node."""

from typing import NamedTuple

import numpy as np

from geocalc.arrays import Floats, Ints, distinct, find
from geocalc.lsq.blocks.clusters import Clusters
from geocalc.lsq.blocks.products import Products
from geocalc.lsq.rows import SparseRows
from geocalc.lsq.solver import Equations
from geocalc.threads import shared_out

MOST_JOINED = 4  # leading unknowns that join the node at their place
AT_A_TIME = 1 << 15  # rows


class NodeGraph(NamedTuple):
    node: Ints  # of each unknown
    size: Ints  # of each node, in unknowns
    start: Ints  # each edge once
    end: Ints
    places: Floats  # (nodes, 2), NaN where there is none


def graph_of(equations: Equations, alone: SparseRows, clusters: list[Clusters]) -> NodeGraph:
    """`alone` are the rows that are in no cluster. In a cluster, all the unknowns meet."""
    node = _nodes(equations)
    size = np.bincount(node)
    width = equations.design.width
    parts = list(alone.parts(AT_A_TIME))
    parts += [SparseRows.padded(some.unknowns, np.ones(some.unknowns.shape), width) for some in clusters]
    keys = [np.zeros(0, np.intp), *shared_out(lambda rows: _edges(_by_node(rows, node, len(size))), parts)]
    places = np.full((len(size), 2), np.nan)
    if equations.places is not None:
        places[node] = equations.places
    return NodeGraph(node, size, *np.divmod(distinct(np.concatenate(keys)), max(len(size), 1)), places)


def _edges(nodes: SparseRows) -> Ints:
    """Each as its lesser node times the count of nodes, plus its greater."""
    products = Products(nodes, nodes)
    keys = [np.zeros(0, np.intp)]
    for first, second in map(products.unknowns, products):
        keys.append((np.minimum(first, second) * nodes.width + np.maximum(first, second))[first != second])
    return distinct(np.concatenate(keys))


def _nodes(equations: Equations) -> Ints:
    """The groups. An orientation joins the coordinates of its station, whose neighbours it shares."""
    groups, leading = equations.groups.copy(), equations.leading
    if equations.places is not None and 0 < leading < len(groups):
        spot = np.nan_to_num(equations.places @ [1.0, np.pi], nan=np.inf)  # a chance likeness does no harm
        order = leading + np.argsort(spot[leading:])
        host = find(spot[order], spot[:leading])
        joins = (host >= 0) & np.isfinite(spot[:leading]) & (np.bincount(host + 1)[host + 1] <= MOST_JOINED)
        groups[:leading][joins] = groups[order[host[joins]]]
    node: Ints = (np.cumsum(np.bincount(groups) > 0) - 1)[groups]
    return node


def _by_node(rows: SparseRows, node: Ints, count: int) -> SparseRows:
    """The nodes of each row. The unknowns of a node mostly follow each other, and then it stands once."""
    nodes = node[rows.columns]
    fresh = np.append(np.diff(nodes, prepend=-1) != 0, True)
    fresh[rows.pointers] = True
    kept = np.flatnonzero(fresh[:-1])
    return SparseRows(np.append(0, np.cumsum(fresh))[rows.pointers], nodes[kept], np.ones(len(kept)), count)
