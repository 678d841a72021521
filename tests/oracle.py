"""Every kind of constraint, evaluated from its definition in exact arithmetic."""

import functools
import math
from fractions import Fraction

import acg_host as acg
from tests import support


def exact(value):
    return Fraction(str(value))


def values(network, metric, arcs):
    return [exact(network.metrics[metric][arc].item()) for arc in arcs]


@functools.lru_cache(maxsize=10_000)
def only_shortest_path(network, metric, start, end):
    paths = support.all_paths(network, start, end)
    lengths = [sum(values(network, metric, path)) for path in paths]
    return paths[lengths.index(min(lengths))] if lengths.count(min(lengths)) == 1 else None


def fewest_labels(network, metric, arcs):
    """Over every way to cut the path into segments."""
    arcs, fewest = list(arcs), [0]

    def is_segment(part):
        ends = int(network.tails[part[0]]), int(network.heads[part[-1]])
        return len(part) == 1 or part == only_shortest_path(network, metric, *ends)

    for end in range(1, len(arcs) + 1):
        fewest.append(1 + min(fewest[i] for i in range(end) if is_segment(arcs[i:end])))
    return fewest[-1]


def use(network, arcs, constraint):
    """The figure that the constraint limits."""
    if isinstance(constraint, acg.SrLabels):
        return fewest_labels(network, constraint.metric, arcs)
    each = values(network, constraint.metric or "bandwidth", arcs)
    if isinstance(constraint, acg.Loss):
        return 1 - math.prod(1 - loss for loss in each)
    return min(each, default=math.inf) if isinstance(constraint, acg.Bandwidth) else sum(each)


def meets(network, source, arcs, constraint):
    if isinstance(constraint, acg.Include):
        return support.meets(network, source, arcs, constraint)
    if isinstance(constraint, acg.Exclude):
        nodes = [source, *network.heads[arcs].tolist()]
        hops = [{int(network.tails[arc]), int(network.heads[arc])} for arc in arcs]
        links = {arc // network.arcs_per_link for arc in arcs}
        return not (
            set(nodes) & set(constraint.nodes)
            or any(set(link) in hops for link in constraint.links)
            or any(link % 5 in constraint.srlgs for link in links)
        )
    if isinstance(constraint, acg.Affinity):
        return all(
            not colours & bits(constraint.exclude_any)
            and colours >= bits(constraint.include_all)
            and (not constraint.include_any or colours & bits(constraint.include_any))
            for colours in map(bits, values(network, "affinity", arcs))
        )
    used = use(network, arcs, constraint)
    lower, upper = (getattr(constraint, side, None) for side in ("min", "max"))
    return used >= exact(lower or 0) and (upper is None or used <= exact(upper))


def bits(mask):
    return {bit for bit in range(32) if int(mask) // 2**bit % 2}


def operator_network(rng):
    """With every attribute that a constraint reads. Link i is in SRLG i % 5."""
    nodes, directed = rng.randint(4, 7), rng.random() < 0.6
    links = rng.randint(3 * nodes, 4 * nodes) // (1 if directed else 2)
    choices = {
        "cost": range(10),
        "delay": [tenths / 10 for tenths in range(10)],
        "igp": rng.choice([[1], [0, 1], [0, 0, 0, 1], [0.1, 0.2, 0.3], range(10), [1, 2, 20]]),
        "loss": [0, 0, 0.001, 0.01, 0.02, 0.1, 0.5, 1],
        "bandwidth": [0, 2.5, 10, 40, 100, 100, 400],
        "affinity": [0, 1, 2, 3, 3, 7, 2**31 + 1, 2**31 + 3, 2**32 - 1],
    }
    return acg.Network(
        range(nodes),
        *([rng.randrange(nodes) for _ in range(links)] for _ in range(2)),
        {name: rng.choices(pool, k=links) for name, pool in choices.items()},
        directed=directed,
        srlgs={str(group): range(group, links, 5) for group in range(5)},
    )


def draw(kind, rng, network, model):
    """A constraint of this kind that the path `model` just meets, or just does not."""

    def reached(constraint):
        return float(round(min(use(network, model, constraint), 400), 8))

    if kind in ("delay", "hops"):
        used = reached(acg.Bound(kind, 0))
        return acg.Bound(kind, *rng.choice([(None, used), (used, None), (used, used + 1)]))
    if kind == "loss":
        return acg.Loss(max=reached(acg.Loss(max=1)))
    if kind == "bandwidth":
        return acg.Bandwidth(reached(acg.Bandwidth(0)))
    if kind == "labels":
        return acg.SrLabels(max=max(0, int(reached(acg.SrLabels(max=0))) - rng.randint(0, 1)))
    if kind == "include":
        return acg.Include(rng.sample(network.nodes, rng.randint(1, 3)), rng.random() < 0.5)
    if kind == "affinity":
        masks = {"exclude_any": [4, 2**31], "include_any": [3, 2**31 + 2], "include_all": [1, 3]}
        return acg.Affinity(**{name: rng.choice([0, *pool]) for name, pool in masks.items()})
    arc = rng.randrange(network.arcs)
    pools = {
        "nodes": [rng.choice(network.nodes)],
        "links": [(int(network.heads[arc]), int(network.tails[arc]))],
        "srlgs": [rng.randrange(5)],
    }
    return acg.Exclude(**{kind: pools[kind]})


KINDS = (
    *("delay", "hops", "loss", "bandwidth", "labels", "include", "affinity"),
    *("nodes", "links", "srlgs"),
)


def operator_request(rng, kinds):
    network = operator_network(rng)
    source, target = rng.sample(network.nodes, 2) if rng.random() < 0.97 else (0, 0)
    paths = support.all_paths(network, source, target) or [[]]
    models = rng.choices(paths, k=2)
    constraints = [draw(kind, rng, network, rng.choice(models)) for kind in kinds]
    return acg.Request(network, source, target, "cost", constraints)
