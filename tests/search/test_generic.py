"""Trees and subsets against enumeration, through real plugin processes."""

import itertools
import random
import subprocess
import sys

import cvxpy as cp
import networkx as nx
import numpy as np
import pytest

import acg_host as acg
from acg_host.model.problem import Problem, Rule, Topology
from tests import brute as oracle
from tests.support import ROOT, brute, plugins_file, seeds

QUERIES = ["prefix", "banned"]
SIGNED = [*QUERIES, "negative_costs"]
TREE_KINDS = ["degree", "subtree_capacity"]


@pytest.fixture(scope="module")
def generic(tmp_path_factory):
    def subset(name, **settings):
        return brute(name, ["bound"], structure="subset", **settings)

    def tree(name, **settings):
        return brute(name, TREE_KINDS, structure="spanning_tree", **settings) | {"preference": -1}

    entries = [
        subset("signed", check=True, abilities=SIGNED),
        subset("signed poor", check=True, abilities=SIGNED, exact=False),
        subset("unsigned", check=True, abilities=QUERIES),
        subset("unsigned poor", check=True, abilities=QUERIES, exact=False),
        subset("no queries", check=True, abilities=["negative_costs"]),
        subset("minimal"),
        tree("tree unsigned", check=True, abilities=QUERIES),
        tree("tree poor", check=True, abilities=SIGNED, exact=False),
        tree("tree minimal"),
    ]
    with acg.Host(plugins_file(tmp_path_factory.mktemp("generic"), *entries)) as host:
        yield host


def assert_best(result, costs, solutions, proven=True):
    best = min((sum(costs[e] for e in s) for s in solutions), default=None)
    if proven or result.status in ("optimal", "infeasible"):
        assert result.status == ("infeasible" if best is None else "optimal"), (result, best)
        assert best is None or result.cost == pytest.approx(best, abs=1e-9), (result, best)
    assert result.arcs is None or result.arcs in solutions
    assert best is None or result.lower_bound <= best + 1e-9


def all_subsets(size):
    return [list(s) for n in range(size + 1) for s in itertools.combinations(range(size), n)]


def random_subsets(rng, size, plugin):
    unit = rng.choice([1, 1, 10])
    costs = [rng.randint(-9, 5) / unit for _ in range(size)]
    metrics = {name: [rng.randint(0, 9) for _ in range(size)] for name in "ab"}
    bounds = []
    for name, values in metrics.items():
        most = rng.randint(sum(values) // 4, sum(values) * 2 // 3)
        least = rng.choice([None, max(0, most - rng.randint(0, 4))])
        bounds.append(acg.Bound(name, least, most, plugin=plugin))

    def accepted(s):
        return all((b.min or 0) <= sum(metrics[b.metric][e] for e in s) <= b.max for b in bounds)

    return costs, {"metrics": metrics, "constraints": bounds}, accepted


@pytest.mark.parametrize(
    ("links", "plugin"),
    [
        ("equal", "signed"),
        ("equal", "signed poor"),
        ("equal", "no queries"),
        ("no_good", "unsigned"),
        ("no_good", "unsigned poor"),
        ("no_good", "signed"),
    ],
)
def test_subsets(generic, links, plugin):
    for seed in seeds(5):
        rng = random.Random(f"{links} {plugin} {seed}")
        size = 12 if seed == 0 and plugin == "signed" else rng.randint(3, 8)
        costs, problem, accepted = random_subsets(rng, size, plugin)
        most, strategy = rng.randint(2, size), rng.choice(["auto", "auto", "paper", "root"])
        result = generic.solve_subset(
            costs,
            structure=lambda x, most=most: [cp.sum(x) <= most, x[0] >= x[1]],
            links=links,
            strategy=strategy,
            **problem,
        )
        allowed = [s for s in all_subsets(size) if len(s) <= most and (0 in s or 1 not in s)]
        assert_best(result, costs, list(filter(accepted, allowed)), strategy != "root")


@pytest.mark.parametrize("plugin", ["unsigned", "unsigned poor", "minimal"])
def test_union_free_subsets(generic, plugin):
    """A range on the number of elements, held by the atomics, makes all solutions one size."""
    for seed in seeds(5):
        rng = random.Random(f"{plugin} {seed}")
        size, count = rng.randint(5, 8), rng.randint(2, 3)
        costs = [rng.randint(-9, 9) for _ in range(size)]
        # Each weight is 100 and a little, so a range of less than 100 fixes the size as well.
        metrics = {name: [100 + rng.randint(0, 9) for _ in range(size)] for name in "ab"}
        most = 100 * count + 5 * count
        result = generic.solve_subset(
            costs,
            metrics=metrics,
            constraints=[acg.Bound(m, 100 * count, most, plugin=plugin) for m in metrics],
            structure=lambda x, count=count: [cp.sum(x) == count],
            union_free=True,
            links="cover",
        )
        sets = [s for s in all_subsets(size) if len(s) == count]
        fitting = [s for s in sets if all(sum(v[e] for e in s) <= most for v in metrics.values())]
        assert_best(result, costs, fitting)


def test_a_false_promise_returns_no_rejected_set(generic):
    for seed in seeds(5):
        costs, problem, accepted = random_subsets(random.Random(seed), 6, "unsigned")
        result = generic.solve_subset(costs, union_free=True, **problem)
        assert_best(result, costs, list(filter(accepted, all_subsets(6))))


def test_separation_stands_for_rows_too_many_to_list(generic):
    """No three consecutive elements, offered one row at a time."""

    def separate(x, values):
        return [cp.sum(x[i : i + 3]) <= 2 for i in range(6) if values[i : i + 3].sum() > 2][:1]

    for seed in seeds(5):
        costs, problem, accepted = random_subsets(random.Random(seed), 8, "signed")
        costs = [cost - 4 for cost in costs]
        result = generic.solve_subset(costs, separate=separate, **problem)
        spaced = [s for s in all_subsets(8) if not any({i, i + 1, i + 2} <= {*s} for i in s)]
        assert_best(result, costs, list(filter(accepted, spaced)))


def test_structure_alone_needs_no_plugin(host):
    result = host.solve_subset([-3, -2, -2, 1], structure=lambda x: [x @ [3, 2, 2, -1] <= 3])
    assert (result.status, result.cost, result.atomics) == ("optimal", -3, [])
    assert host.solve_subset([1, 2], structure=lambda x: [x.sum() == 1.5]).status == "infeasible"


def compact_relaxation(costs, metrics, bounds):
    x = cp.Variable(len(costs), bounds=[0, 1])
    rows = [np.array(metrics[b.metric]) @ x <= b.max for b in bounds]
    rows += [np.array(metrics[b.metric]) @ x >= b.min for b in bounds if b.min]
    return cp.Problem(cp.Minimize(costs @ x), rows).solve(cp.HIGHS)


def test_the_relaxation_is_never_weaker_than_the_compact_one(generic):
    for seed in seeds(8):
        costs, problem, _ = random_subsets(random.Random(seed), 7, "signed")
        costs = np.array(costs) + 0.001  # so that no bound is rounded up
        result = generic.solve_subset(costs, strategy="root", **problem)
        compact = compact_relaxation(costs, problem["metrics"], problem["constraints"])
        assert result.status == "infeasible" or result.lower_bound >= compact - 1e-4


def test_the_relaxation_can_be_strictly_stronger(generic):
    """Each bound excludes one pair of three items; the compact model takes two thirds of each."""
    costs, metrics = np.array([-1.5, -1.5, -1.5]), {"a": [2, 2, 0], "b": [0, 2, 2], "c": [2, 0, 2]}
    bounds = [acg.Bound(name, max=3, plugin="signed") for name in metrics]
    result = generic.solve_subset(costs, metrics=metrics, constraints=bounds, strategy="root")
    assert compact_relaxation(costs, metrics, bounds) == pytest.approx(-3.375)
    assert result.lower_bound == pytest.approx(-2.25, abs=1e-4)


@pytest.mark.parametrize("plugin", [None, "ignored", "tree unsigned", "tree poor", "tree minimal"])
def test_trees(generic, plugin):
    for seed in seeds(20 if plugin is None else 5):
        rng = random.Random(f"{plugin} {seed}")
        nodes = rng.randint(4, 8)
        ends = [(rng.randrange(node), node) for node in range(1, nodes)]
        ends += [(rng.randrange(nodes), rng.randrange(nodes)) for _ in range(rng.randint(3, 6))]
        unit = rng.choice([1, 10])
        costs = [rng.randint(0, 9) / unit for _ in ends]
        directed = rng.random() < 0.3
        network = acg.Network(
            range(nodes), *zip(*ends, strict=True), {"cost": costs}, directed=directed
        )
        root, degree, capacity = rng.randrange(2), rng.randint(2, 3), rng.randint(2, nodes - 2)
        pin = plugin if plugin != "ignored" else None
        result = generic.solve_tree(
            network,
            root,
            constraints=[
                acg.Custom("degree", {"max": degree}, plugin=pin),
                acg.Custom("subtree_capacity", {"max": capacity}, plugin=pin),
            ],
            heuristic=plugin == "ignored",
            strategy=rng.choice(["auto", "paper"]),
        )
        topology = Topology(nodes, len(ends), *np.array(ends).T)
        rules = [Rule("degree", max=degree), Rule("subtree_capacity", max=capacity)]
        problem = Problem(topology, rules, root, structure="spanning_tree")
        trees = [
            s for s in oracle.solutions(problem) if all(oracle.obeys(problem, r, s) for r in rules)
        ]
        assert_best(result, costs, trees)


def test_a_disconnected_network_has_no_tree(host):
    graph = nx.Graph([("a", "b"), ("c", "d")])
    for constraints in ([], [acg.Custom("degree", {"max": 2})]):
        result = host.solve_tree(graph, "a", constraints=constraints)
        assert result.status == "infeasible"
        assert "not connected" in result.reason


def test_a_tree_leaves_out_excluded_links_and_lists_nodes_from_the_root(host):
    graph = nx.Graph()
    graph.add_weighted_edges_from([("a", "b", 1), ("a", "c", 5), ("b", "c", 1)])
    result = host.solve_tree(graph, "c", constraints=[acg.Exclude(links=[("c", "b")])])
    assert (result.cost, result.arcs, result.nodes) == (6, [0, 1], ["c", "a", "b"])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"structure": lambda x: [cp.square(x[0]) <= 1]}, "not linear"),
        ({"structure": lambda x: [x[0] * x[1] <= 1]}, "not linear"),
        ({"structure": lambda x: [np.ones(5) @ x <= 1]}, r"shape \(3,\)"),
        ({"structure": lambda x: [x[0] <= cp.Variable()]}, "other than x"),
        ({"structure": lambda x: [True]}, "Return CVXPY constraints"),
        ({"metrics": {"a": [1, 2]}}, "one row of 3"),
        ({"metrics": {"a": [1, 2, float("nan")]}}, r"a\[2\] is nan"),
        ({"links": "equals"}, 'Did you mean "equal"'),
        ({"plugin": "multipulse"}, 'does not take the constraint "a <= 2" on a subset'),
        ({"plugin": "minimal"}, "No form of the master is valid"),
        ({"plugin": "unsigned", "links": "equal"}, "takes no negative costs"),
        ({"links": "cover"}, "only for a union-free problem"),
    ],
)
def test_bad_subset_problems_are_refused(generic, arguments, message):
    arguments = {"metrics": {"a": [1, 2, 3]}, "plugin": "signed", **arguments}
    bound = acg.Bound("a", max=2, plugin=arguments.pop("plugin"))
    with pytest.raises(acg.InputError, match=message):
        generic.solve_subset([-1, -2, -3], constraints=[bound], **arguments)


def test_the_knapsack_example_finds_the_optimum():
    script = ROOT / "examples" / "knapsack" / "pack.py"
    printed = subprocess.run([sys.executable, script], capture_output=True, text=True, check=True)
    value = [62, 45, 70, 25, 50, 35, 80, 20, 55, 40]
    sizes = np.array([[12, 7, 15, 3, 11, 6, 18, 2, 9, 8], [4, 9, 6, 5, 3, 8, 7, 4, 10, 2]])
    best = max(
        sum(value[item] for item in s)
        for s in all_subsets(10)
        if len(s) <= 5
        and (sizes[:, s].sum(axis=1) <= [45, 26]).all()
        and not any(pair <= {*s} for pair in [{0, 4}, {2, 9}, {1, 8}])
    )
    assert printed.stdout.startswith(f"optimal {-best} ")
