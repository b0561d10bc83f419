"""Shortest paths through a network, worked out for each target when it is first asked for."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

from groupage.travel.table import Matrix

Nodes: TypeAlias = NDArray[np.intp]


class ShortestPaths:
    """Nodes are numbered from 0 to below `size`. No weight is negative."""

    def __init__(self, size: int, tails: Nodes, heads: Nodes, weights: Matrix) -> None:
        # scipy takes a while to import, and a scenario that goes by coordinates needs none of it.
        from scipy.sparse import csr_array

        ends = heads.astype(np.int32), tails.astype(np.int32)
        self._reversed = csr_array((weights, ends), shape=(size, size))
        self._trees: dict[int, tuple[Matrix, Nodes]] = {}

    @classmethod
    def from_matrix(cls, weights: Matrix) -> Self:
        """An infinite weight means that there is no link."""
        tails, heads = np.nonzero(np.isfinite(weights))
        return cls(len(weights), tails, heads, weights[tails, heads])

    @classmethod
    def from_links(cls, size: int, weights: Mapping[tuple[int, int], float]) -> Self:
        """By tail and head."""
        tails, heads = np.array(list(weights), dtype=np.intp).reshape(-1, 2).T
        return cls(size, tails, heads, np.array(list(weights.values()), dtype=float))

    def distances_to(self, target: int) -> Matrix:
        """By node; infinite where no path leads to the target."""
        self._grow([target])
        return self._trees[target][0]

    def distances_to_each(self, targets: Sequence[int]) -> Matrix:
        """By target and node."""
        self._grow(targets)
        return np.array([self._trees[target][0] for target in targets])

    def path(self, source: int, target: int) -> list[int] | None:
        self._grow([target])
        onward, path = self._trees[target][1], [source]
        while path[-1] != target:
            path.append(onward.item(path[-1]))
            if path[-1] < 0:
                return None
        return path

    def totals(self, nodes: Sequence[int], measures: Sequence[Matrix]) -> list[Matrix]:
        """Each measure of the links, added up along the path between every two of these nodes."""
        joined = np.equal.outer(nodes, nodes)
        sums = [np.zeros(joined.shape) for _ in measures]
        for moving, tails, heads in self.links(nodes):
            joined |= moving
            for total, measure in zip(sums, measures, strict=True):
                total[moving] += measure[tails, heads]
        return [np.where(joined, total, np.inf) for total in sums]

    def links(self, nodes: Sequence[int]) -> Iterator[tuple[NDArray[np.bool_], Nodes, Nodes]]:
        """The first links of the paths between every two of these nodes, then the second, and on.

        Each comes as a matrix that says which paths have such a link, with their tails and heads.
        """
        self._grow(nodes)
        onward = np.array([self._trees[node][1] for node in nodes])
        here, target = np.meshgrid(nodes, np.arange(len(nodes)), indexing="ij")
        while (moving := (following := onward[target, here]) >= 0).any():
            yield moving, here[moving], following[moving]
            here[moving] = following[moving]

    def _grow(self, targets: Sequence[int]) -> None:
        if new := sorted({target for target in targets if target not in self._trees}):
            from scipy.sparse.csgraph import dijkstra

            distances, onward = dijkstra(self._reversed, indices=new, return_predecessors=True)
            self._trees.update(zip(new, zip(distances, onward, strict=True), strict=True))
