"""Random networks with shared risks, and constraints that leave several routes."""

import numpy as np

import acg_host as acg
from tests.support import all_paths, total


def meshed_network(rng, nodes=None):
    """With parallel links, self-loops and zeros; whole numbers or tenths."""
    nodes, directed = nodes or rng.randint(4, 7), rng.random() < 0.5
    links = rng.randint(7 * nodes // 2, 5 * nodes) // (1 if directed else 2)
    unit = rng.choice([1, 1, 10])
    ends = [[rng.randrange(nodes) for _ in range(links)] for _ in range(2)]
    metrics = {
        name: [rng.randint(0, 9) / unit for _ in range(links)] for name in ("cost", "a", "b")
    }
    metrics["capacity"] = [rng.choice([0, 5, 8, 10, 10, 12, 20]) for _ in range(links)]
    srlgs = {
        f"duct{k}": rng.sample(range(links), rng.randint(2, 4)) for k in range(rng.randint(1, 5))
    }
    return acg.Network(range(nodes), *ends, metrics, directed=directed, srlgs=srlgs)


def loose_constraints(rng, network, source, target):
    paths, constraints = all_paths(network, source, target) or [[]], []
    for metric in rng.sample(["a", "b", "hops"], rng.randint(0, 2)):
        uses = [total(network, metric, arcs) for arcs in paths]
        lower, upper = np.quantile(uses, [0.2, rng.uniform(0.4, 1)], method="nearest").tolist()
        constraints.append(acg.Bound(metric, lower if rng.random() < 0.4 else None, upper))
    if rng.random() < 0.15:
        constraints.append(acg.Include([rng.choice(network.nodes)]))
    return constraints
