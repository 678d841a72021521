"""A knapsack whose weight, volume and conflicts each sit in an atomic of their own."""

from pathlib import Path

import acg_host as acg

value = [62, 45, 70, 25, 50, 35, 80, 20, 55, 40]
weight = [12, 7, 15, 3, 11, 6, 18, 2, 9, 8]
volume = [4, 9, 6, 5, 3, 8, 7, 4, 10, 2]

with acg.Host(Path(__file__).with_name("plugins.yaml")) as host:
    result = host.solve_subset(
        [-v for v in value],  # the host minimizes
        metrics={"weight": weight, "volume": volume},
        structure=lambda x: [x.sum() <= 5],  # ordinary CVXPY
        constraints=[
            acg.Bound("weight", max=45),
            acg.Bound("volume", max=26),
            acg.Custom("example.conflicts", {"pairs": [[0, 4], [2, 9], [1, 8]]}),
        ],
    )
print(result.status, result.cost, result.arcs)
