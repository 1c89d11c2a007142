"""What follows from how lines join buses: islands, loops, and feeders whose flow has one direction."""

from collections import defaultdict, deque
from collections.abc import Collection, Iterable, Sequence

#: The two ends of a line.
Ends = tuple[str, str]
#: For each bus, the (line, bus at its other end, +1 if the line leaves this bus or else -1).
Neighbours = dict[str, list[tuple[int, str, int]]]


def _neighbours(lines: Sequence[Ends]) -> Neighbours:
    found: Neighbours = defaultdict(list)
    for line, (start, end) in enumerate(lines):
        found[start].append((line, end, 1))
        found[end].append((line, start, -1))
    return found


def _reached(neighbours: Neighbours, root: str) -> list[str]:
    order, seen = [root], {root}
    for bus in order:
        for _, other, _ in neighbours[bus]:
            if other not in seen:
                seen.add(other)
                order.append(other)
    return order


def islands(buses: Iterable[str], lines: Sequence[Ends]) -> list[list[str]]:
    """The groups of buses that are joined to each other, largest first."""
    neighbours, groups, seen = _neighbours(lines), [], set[str]()
    for bus in buses:
        if bus not in seen:
            groups.append(_reached(neighbours, bus))
            seen.update(groups[-1])
    return sorted(groups, key=len, reverse=True)


def loops(lines: Sequence[Ends]) -> list[dict[int, int]]:
    """Independent loops of a connected grid, each as line -> +1 along it or -1 against it.

    Lines are added one by one, and each that closes a loop takes the shortest way back, so loops stay short.
    """
    rank = {bus: i for i, bus in enumerate(_reached(_neighbours(lines), lines[0][0]))}
    so_far: Neighbours = defaultdict(list)
    found = []
    for line in sorted(range(len(lines)), key=lambda i: max(rank[bus] for bus in lines[i])):
        start, end = lines[line]
        if so_far[start] and so_far[end]:
            found.append({line: 1, **_shortest_path(so_far, end, start)})
        so_far[start].append((line, end, 1))
        so_far[end].append((line, start, -1))
    return found


def _shortest_path(neighbours: Neighbours, start: str, end: str) -> dict[int, int]:
    came_by: dict[str, tuple[int, str, int]] = {start: (-1, start, 0)}
    queue = deque([start])
    while end not in came_by:
        bus = queue.popleft()
        for line, other, sign in neighbours[bus]:
            if other not in came_by:
                came_by[other] = line, bus, sign
                queue.append(other)
    path = {}
    while end != start:
        line, end, sign = came_by[end]
        path[line] = sign
    return path


def feeder_directions(lines: Sequence[Ends], sources: Collection[str]) -> dict[int, int]:
    """The lines that alone join a tree without sources to the rest, as line -> the sign of their flow."""
    neighbours = _neighbours(lines)
    degree = {bus: len(ends) for bus, ends in neighbours.items()}
    directions: dict[int, int] = {}
    leaves = [bus for bus in neighbours if degree[bus] == 1 and bus not in sources]
    for leaf in leaves:
        for line, other, sign in neighbours[leaf]:
            if line not in directions:
                directions[line] = -sign
                degree[other] -= 1
                if degree[other] == 1 and other not in sources:
                    leaves.append(other)
    return directions
