"""Splitting a problem into groups that no link joins."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from qcasm.planning.problem import Item, Link, PricingProblem


class Group(NamedTuple):
    items: list[Item]
    """Linked items stand near each other, which keeps the system of a QCASM step narrow."""
    links: list[Link]


def split(problem: PricingProblem) -> list[Group]:
    if not problem.links:
        return [Group([item], []) for item in problem.items]
    items = {item.id: item for item in problem.items}
    neighbours: dict[str, list[str]] = {name: [] for name in items}
    for link in problem.links:
        neighbours[link.above].append(link.below)
        neighbours[link.below].append(link.above)
    groups: list[Group] = []
    group_of: dict[str, Group] = {}
    for name in items:
        if name not in group_of:
            far_end = _walk(neighbours, name)[-1]
            members = _walk(neighbours, far_end)
            groups.append(Group([items[member] for member in members], []))
            group_of.update(dict.fromkeys(members, groups[-1]))
    for link in problem.links:
        group_of[link.above].links.append(link)
    return groups


def neighbourhoods(group: Group) -> Iterator[Group]:
    """Overlapping runs of a few items, the shortest first, each with the links inside it."""
    for size in (2, 4, 8):
        if size >= len(group.items):
            return
        for start in range(0, len(group.items) - size // 2, size // 2):
            items = group.items[start : start + size]
            ids = {item.id for item in items}
            yield Group(items, [link for link in group.links if {link.above, link.below} <= ids])


def _walk(neighbours: Mapping[str, list[str]], start: str) -> list[str]:
    """All that can be reached from `start`, nearest first."""
    order, seen = [start], {start}
    for name in order:
        for other in neighbours[name]:
            if other not in seen:
                seen.add(other)
                order.append(other)
    return order
