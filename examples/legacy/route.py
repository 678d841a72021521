"""usage: route.py FROM TO MAX_DELAY < LINKS

Finds the cheapest route within a delay. Each line of LINKS is "from to cost delay". Prints the
route's line numbers, counted from 1, or exits with status 3 if there is no route.

It stands for any engine that cannot be changed: it knows nothing of acg-host.
"""

import heapq
import sys


def main() -> int:
    if len(sys.argv) != 4:
        print(__doc__, file=sys.stderr)
        return 2
    source, target, max_delay = sys.argv[1], sys.argv[2], float(sys.argv[3])
    links: dict[str, list[tuple[int, str, float, float]]] = {}
    for number, line in enumerate(sys.stdin, 1):
        tail, head, *figures = line.split()
        links.setdefault(tail, []).append((number, head, float(figures[0]), float(figures[1])))

    quickest: dict[str, float] = {}
    heap: list[tuple[float, float, str, list[int]]] = [(0, 0, source, [])]
    while heap:
        cost, delay, node, route = heapq.heappop(heap)
        if delay > max_delay or delay >= quickest.get(node, float("inf")):
            continue
        if node == target:
            print(*route)
            return 0
        quickest[node] = delay
        for number, head, more_cost, more_delay in links.get(node, ()):
            heapq.heappush(heap, (cost + more_cost, delay + more_delay, head, [*route, number]))
    return 3


if __name__ == "__main__":
    sys.exit(main())
