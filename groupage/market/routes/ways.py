"""Shortest ways through a network with positive weights, worked out when first asked for."""

from collections.abc import Mapping
from functools import cached_property
from math import inf
from typing import Final, Generic, TypeVar

import networkx as nx

Node = TypeVar("Node", int, str)

DENSE: Final = 20
"""From this many legs a place, one pass over the whole matrix beats a search for each target."""


class ShortestWays(Generic[Node]):
    def __init__(self, weights: Mapping[tuple[Node, Node], float]) -> None:
        self._onward: dict[Node, dict[Node, float]] = {}
        for (tail, head), weight in weights.items():
            self._onward.setdefault(tail, {})[head] = weight
            self._onward.setdefault(head, {})
        self._dense = len(weights) >= DENSE * len(self._onward) > 0
        self._distances: dict[Node, dict[Node, float]] = {}

    def distances_to(self, target: Node) -> dict[Node, float]:
        """From each node that can reach the target."""
        if target not in self._distances:
            if target not in self._onward:
                self._distances[target] = {target: 0}
            elif self._dense:
                self._measure_all()
            else:
                found = nx.single_source_dijkstra_path_length(self._reversed, target)
                self._distances[target] = dict(found)
        return self._distances[target]

    def path(self, source: Node, target: Node) -> list[Node] | None:
        left = self.distances_to(target)
        if source not in left:
            return None
        path: list[Node] = [source]
        while (here := path[-1]) != target:
            if self._onward[here].get(target, inf) <= left[here]:
                path.append(target)
                break
            nearer = (
                (weight + left[head], left[head], head)
                for head, weight in self._onward[here].items()
                if left.get(head, inf) < left[here]
            )
            path.append(min(nearer)[2])
        return path

    @cached_property
    def _reversed(self) -> "nx.DiGraph[Node]":
        graph: nx.DiGraph[Node] = nx.DiGraph()
        graph.add_weighted_edges_from(
            (head, tail, weight)
            for tail, heads in self._onward.items()
            for head, weight in heads.items()
        )
        return graph

    def _measure_all(self) -> None:
        nodes = list(self._reversed)
        for target, row in zip(nodes, nx.floyd_warshall_numpy(self._reversed), strict=True):
            pairs = zip(nodes, row.tolist(), strict=True)
            self._distances[target] = {node: length for node, length in pairs if length < inf}
