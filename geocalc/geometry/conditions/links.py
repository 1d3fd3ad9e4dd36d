"""A small graph that is laid link by link, with shortest ways and the rings that links close."""

from collections import defaultdict, deque
from collections.abc import Hashable, Iterable, Iterator
from typing import Generic, NamedTuple, TypeVar

from geocalc.graph import DisjointSets

Node = TypeVar("Node", bound=Hashable)
Load = TypeVar("Load")


class Edge(NamedTuple, Generic[Node, Load]):
    start: Node
    end: Node
    load: Load
    sign: int = 1  # -1 against the way in which the link was laid

    def backwards(self) -> "Edge[Node, Load]":
        """The same link, gone the other way."""
        return Edge(self.end, self.start, self.load, -self.sign)


class RingGraph(Generic[Node, Load]):
    def __init__(self, links: Iterable[Edge[Node, Load]] = ()) -> None:
        self._leaving: defaultdict[Node, list[Edge[Node, Load]]] = defaultdict(list)
        self._parts = DisjointSets[Node]()
        for link in links:
            self.lay(link)

    def part(self, node: Node) -> Node:
        """One node that stands for all that hang together with this."""
        return self._parts.part(node)

    def lay(self, link: Edge[Node, Load]) -> None:
        """Adds a link, which can be gone both ways."""
        self._leaving[link.start].append(link)
        self._leaving[link.end].append(link.backwards())
        self._parts.join(link.start, link.end)

    def way(self, start: Node, end: Node) -> list[Edge[Node, Load]]:
        """The shortest, between two nodes of one part."""
        reached: dict[Node, Edge[Node, Load] | None] = {start: None}
        waiting = deque([start])
        while end not in reached:
            for step in self._leaving[waiting.popleft()]:
                if step.end not in reached:
                    reached[step.end] = step
                    waiting.append(step.end)
        way = []
        while (last := reached[end]) is not None:
            way.append(last)
            end = last.start
        return way[::-1]

    def rings(self, links: Iterable[Edge[Node, Load]]) -> Iterator[list[Edge[Node, Load]]]:
        """Lay the links. Each that closes a ring gives the shortest, so the rings are independent and complete."""
        for link in links:
            if self.part(link.start) == self.part(link.end):
                yield [*self.way(link.start, link.end), link.backwards()]
            self.lay(link)


def backwards(ring: list[Edge[Node, Load]]) -> list[Edge[Node, Load]]:
    """The same ring, gone the other way."""
    return [step.backwards() for step in reversed(ring)]
