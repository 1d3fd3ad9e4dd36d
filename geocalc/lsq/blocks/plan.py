"""What depends on the pattern of the equations alone, and so outlasts an iteration."""

import numpy as np

from geocalc.arrays import Floats
from geocalc.lsq.blocks.clusters import Clusters, clusters_of
from geocalc.lsq.blocks.fronts import Fronts
from geocalc.lsq.blocks.graph import graph_of
from geocalc.lsq.blocks.pattern import Pattern, Slots
from geocalc.lsq.blocks.products import Piece, Products
from geocalc.lsq.blocks.reduced import Ends
from geocalc.lsq.rows import SparseRows
from geocalc.lsq.solver import Equations
from geocalc.lsq.weights import Weights
from geocalc.threads import shared_out


class BlockPlan:
    """The *slots* of some equations are the terms of the pattern to which their products belong."""

    def __init__(self, equations: Equations) -> None:
        self.design = equations.design
        self.weights = equations.weights
        self.clusters = list(clusters_of(self.design, self.weights))
        self.alone = self.design.where(self.weights.alone)
        graph = graph_of(equations, self.alone, self.clusters)
        self.fronts = Fronts(graph)
        self.pattern = Pattern(graph, self.fronts)
        products = Products(self.alone, self.alone)
        self.slots = shared_out(lambda piece: self.slots_of(products, piece), list(products))
        self.cluster_slots = shared_out(self._slots_of_clusters, self.clusters)
        self.ends = [Ends.room_for(batch) for batch in self.fronts.batches]

    def fits(self, design: SparseRows, weights: Weights) -> bool:
        """Whether it serves these equations too. Weights change the pattern only by their clusters."""
        is_weighed_alike = weights is self.weights or not (weights.clusters or self.weights.clusters)
        return is_weighed_alike and design.has_pattern_of(self.design)

    def slots_of(self, products: Products, piece: Piece) -> Slots:
        """-1 for a product that is off the pattern."""
        return self.pattern.slots(*products.unknowns(piece, self.fronts.position))

    def _slots_of_clusters(self, clusters: Clusters) -> Slots:
        positions = self.fronts.position[clusters.unknowns.T]
        first, second = clusters.pairs()
        return self.pattern.slots(positions[first], positions[second])

    def normals(self, design: SparseRows, weights: Weights) -> Floats:
        """N = A'PA on the pattern, of these equations, which become the plan's own."""
        self.design = design
        self.weights = weights
        self.alone = design.where(self.weights.alone)
        p = self.weights.p[self.weights.alone]
        normals = np.zeros(len(self.pattern))  # at first each term and its mirror image together
        products = Products(self.alone, self.alone)
        for piece, slots in zip(products, self.slots):
            values = products.values(piece)
            values *= p[piece.rows]
            np.add.at(normals, slots.ravel(), values.ravel())
        normals[self.pattern.diagonal] *= 2
        normals /= 2
        for clusters, slots in zip(self.clusters, self.cluster_slots):
            first, second = clusters.pairs()
            np.add.at(normals, slots.ravel(), clusters.normals(design, self.weights)[:, first, second].T.ravel())
        return normals

    def within_clusters(self, design: SparseRows, inverse: Floats) -> list[Floats]:
        """As in Cofactors, from Q on the pattern."""
        found = [np.zeros(blocks.matrices.shape) for blocks in self.weights.clusters]
        for clusters, slots in zip(self.clusters, self.cluster_slots):
            count, width = clusters.unknowns.shape
            first, second = clusters.pairs()
            q = np.empty((count, width, width))
            q[:, first, second] = q[:, second, first] = inverse.take(slots.T)
            found[clusters.stack][clusters.members] = clusters.cofactors(design, q)
        return found
