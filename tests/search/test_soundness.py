"""One test or more for each rule of docs/method.md, with atomics that run in this process."""

import math
from dataclasses import replace

import cvxpy as cp
import numpy as np
import pytest

import acg_host as acg
from acg_host.model.arrays import Ragged
from acg_host.model.deadline import Deadline
from acg_host.model.queries import Answers, AtomicInfo, Proof, Queries, Verdict
from acg_host.search.context import ROOT, Context
from acg_host.search.master.column_generation import ColumnGeneration
from acg_host.search.state import State
from acg_host.search.strategies import search
from acg_host.search.structures.paths import Paths
from acg_host.search.tree import frontier
from tests.support import all_paths

pytestmark = pytest.mark.usefixtures("level_by_level")


def network(*arcs):
    """From (tail, head, cost). Paths run from node 0 to the last."""
    tails, heads, costs = zip(*arcs, strict=True)
    return acg.Network(range(max(*tails, *heads) + 1), tails, heads, {"cost": costs})


# Four paths: [0, 2] costs 2, [0, 3] costs 3, [1, 2] costs 5 and [1, 3] costs 6.
LADDER = network((0, 1, 1), (0, 1, 4), (1, 2, 1), (1, 2, 2))


class Honest:
    """An exact atomic that accepts the given paths."""

    exact = True

    def __init__(self, *paths):
        self.paths = list(paths)

    def fitting(self, costs, prefix):
        return sorted((costs[p].sum(), p) for p in self.paths if p[: len(prefix)] == prefix)

    def solve(self, costs, prefix, cutoff):
        """A path or None, a proof, and a bound."""
        ranked = self.fitting(costs, prefix)
        return (ranked[0][1], Proof.OPTIMAL, 0) if ranked else (None, Proof.INFEASIBLE, 0)

    def check(self, path, seconds):
        return Verdict.ACCEPTED if path in self.paths else Verdict.REJECTED


class Silent(Honest):
    exact = False

    def solve(self, costs, prefix, cutoff):
        return None, Proof.NOTHING, 0


class Dearest(Silent):
    def solve(self, costs, prefix, cutoff):
        return (self.fitting(costs, prefix) or [(0, None)])[-1][1], Proof.NOTHING, 0


class Local:
    def __init__(self, atomics):
        self._atomics = atomics
        self.infos = [AtomicInfo(f"plugin{k}", atomic.exact) for k, atomic in enumerate(atomics)]
        self.busy = [0.0] * len(atomics)

    def solve(self, tasks, seconds):
        return [self._answer(task) for task in tasks]

    def _answer(self, task):
        queries = zip(task.queries.prefixes, task.queries.cutoffs, strict=True)
        answers = [self._atomics[task.atomic].solve(task.costs, p.tolist(), c) for p, c in queries]
        paths, proofs, bounds = zip(*answers, strict=True)
        found = np.array([path is not None for path in paths])
        rows = Ragged.of(path or () for path in paths)
        return Answers(rows, found, np.array(proofs, np.uint8), np.array(bounds, float))

    def check(self, tasks, seconds):
        return [
            np.array([self._atomics[k].check(path.tolist(), seconds) for path in paths], np.uint8)
            for k, paths in tasks
        ]


def context_for(atomics, graph=LADDER, costs=None, **options):
    costs = graph.metrics["cost"] if costs is None else np.array(costs, float)
    space = Paths(graph.topology, 0, len(graph.nodes) - 1, costs)
    return Context(space, Local(atomics), State(costs, 0, Deadline(20)), acg.Options(**options))


def solved(*atomics, **arguments):
    context = context_for(atomics, **arguments)
    search(context)
    return context.state


EVERY = all_paths(LADDER, 0, 2)


@pytest.mark.parametrize("strategy", ["auto", "paper"])
def test_1_finding_nothing_prunes_nothing(strategy):
    state = solved(Silent([1, 2], [1, 3]), Silent([0, 2], [1, 3]), strategy=strategy)
    assert (state.cost, state.proven) == (6, True)


def test_2_an_unknown_check_is_asked_again_with_more_time():
    class Slow(Silent):
        def check(self, path, seconds):
            return super().check(path, seconds) if seconds > 3 else Verdict.UNKNOWN

    state = solved(Slow([0, 3], [1, 3]))
    assert (state.cost, state.proven) == (3, True)


def test_2_an_undecided_cheaper_path_leaves_a_gap():
    class Unsure(Silent):
        def check(self, path, seconds):
            return Verdict.UNKNOWN if path == [0, 3] else super().check(path, seconds)

    state = solved(Unsure([1, 2]))
    assert (state.cost, state.bound, state.proven) == (5, 3, False)
    assert not solved(Unsure()).proven


def test_3_nothing_below_the_cutoff_is_a_bound_under_those_costs():
    class Cutting(Honest):
        def solve(self, costs, prefix, cutoff):
            path, proof, _ = super().solve(costs, prefix, cutoff)
            cutoff = min(cutoff, 2.5)
            cut = path is None or costs[path].sum() >= cutoff
            return (None, Proof.LOWER_BOUND, cutoff) if cut else (path, proof, 0)

    for strategy in ("auto", "paper"):
        state = solved(Cutting([1, 2], [1, 3]), Honest(*EVERY), strategy=strategy)
        assert (state.cost, state.proven, state.refuted_by) == (5, True, None)


def test_4_a_heuristic_path_is_no_pricing_bound():
    """Column generation converges on the dearest path, at a master value of 6."""
    state = solved(Dearest(*EVERY), Dearest(*EVERY), strategy="root")
    assert state.stats.lp_solves > 0
    assert state.bound == 2


def test_4_a_dummy_in_the_basis_proves_nothing():
    state = solved(Silent([1, 3]), Honest(*EVERY), strategy="root")
    assert state.stats.lp_solves > 0
    assert state.bound <= 6


def test_4_a_bound_above_every_path_proves_infeasibility():
    state = solved(Honest([0, 2], [0, 3]), Honest([1, 2], [1, 3]), strategy="root")
    assert (state.bound, state.stats.tree_nodes) == (math.inf, 0)


CYCLIC = network((0, 1, 1), (1, 0, 1), (1, 2, 1), (0, 2, 5), (0, 1, 1))


@pytest.mark.parametrize(
    ("answer", "fault"),
    [
        (([0, 99], Proof.OPTIMAL, 0), "an arc that does not exist"),
        (([-1], Proof.OPTIMAL, 0), "an arc that does not exist"),
        (([0, 3], Proof.OPTIMAL, 0), "do not join up"),
        (([0], Proof.OPTIMAL, 0), "does not end at the target"),
        (([0, 1, 3], Proof.OPTIMAL, 0), "repeats a node"),
        (([4, 2], Proof.OPTIMAL, 0), "banned arc"),
        (([3], Proof.NOTHING, 0), "does not start with the prefix"),
        ((None, Proof.LOWER_BOUND, math.nan), "NaN or infinite"),
        ((None, Proof.OPTIMAL, 0), "optimum without a solution"),
        (([3], Proof.LOWER_BOUND, 6), "contradicted its own certificate"),
        (([3], Proof.INFEASIBLE, 0), "contradicted its own certificate"),
    ],
)
def test_5_every_answer_is_inspected(answer, fault):
    class Faulty(Silent):
        def solve(self, costs, prefix, cutoff):
            return answer

    with pytest.raises(acg.PluginError, match=f'"plugin1".*{fault}'):
        solved(Silent(), Faulty(), graph=CYCLIC, costs=[1, 1, 1, 5, math.inf])


def test_5_a_certificate_is_held_against_later_verdicts():
    class Boastful(Honest):
        def solve(self, costs, prefix, cutoff):
            return [1, 2], Proof.OPTIMAL, 0  # though it accepts a cheaper path

    with pytest.raises(acg.PluginError, match=r'"plugin0".*less than 5.*costs 2'):
        solved(Boastful([0, 2], [1, 2]), Honest([0, 2], [1, 3]), strategy="root")


def test_5_a_certificate_for_a_prefix_is_held_against_a_path_through_it():
    class Forgetful(Honest):
        def solve(self, costs, prefix, cutoff):
            return (None, Proof.INFEASIBLE, 0) if prefix else (None, Proof.NOTHING, 0)

    with pytest.raises(acg.PluginError, match=r'"plugin0".*there is no solution'):
        solved(Forgetful([1, 3]), Dearest([1, 3]))


def test_5_only_a_path_that_all_accept_is_returned():
    state = solved(Honest([0, 2], [1, 2]), Honest([0, 3], [1, 2]))
    assert state.incumbent[1].tolist() == [1, 2]


@pytest.mark.parametrize("split", [False, True])
def test_6_one_tolerance_in_solve_and_check(host, split):
    metrics = {"cost": [1, 1, 5], "a": [0.1, 0.2, 0], "b": [0.7, 0.1, 1]}
    graph = acg.Network("smt", [0, 1, 0], [1, 2, 2], metrics)
    bounds = [acg.Bound("a", max=0.3), acg.Bound("b", min=0.8)]
    assert 0.1 + 0.2 > 0.3 > 0.7 + 0.1 - 0.5
    assert host.solve(graph, "s", "t", constraints=bounds, split=split).cost == 2
    tighter = [acg.Bound("a", max=0.3 - 1e-9), bounds[1]]
    assert host.solve(graph, "s", "t", constraints=tighter, split=split).cost == 5


def test_6_bounds_round_up_only_under_whole_costs():
    atomics = Dearest([0, 3], [1, 3]), Silent([0, 3], [1, 3])
    assert solved(*atomics, costs=[0.1, 0.4, 0.1, 0.2]).cost == pytest.approx(0.3)
    state = context_for(atomics).state
    state.prove(2.2)
    assert state.bound == 3
    state.prove(3 + 1e-9)
    assert state.bound == 3


def test_6_zero_costs_and_zero_cycles_are_ordinary():
    state = solved(Silent([3]), Honest([0, 2], [3]), graph=CYCLIC, costs=[0] * 5, strategy="paper")
    assert (state.incumbent[1].tolist(), state.proven) == ([3], True)


# Three steps of two arcs each; arc 2i costs 1 and arc 2i + 1 costs 2, 3 or 5.
STEPS = network(*((i, i + 1, cost) for i, dear in enumerate([2, 3, 5]) for cost in (1, dear)))


class Watched(Honest):
    def __init__(self, *paths):
        super().__init__(*paths)
        self.asked = []

    def solve(self, costs, prefix, cutoff):
        self.asked.append(prefix)
        return super().solve(costs, prefix, cutoff)


def test_7_a_child_keeps_a_witness_only_if_it_extends_its_prefix():
    first = Watched([0, 2, 4], [1, 3, 5])
    state = solved(first, Silent([1, 3, 5]), graph=STEPS)
    assert state.incumbent[1].tolist() == [1, 3, 5]
    assert [1] in first.asked
    assert [0] not in first.asked


def test_7_a_child_never_has_a_lower_bound_than_its_parent(monkeypatch):
    class OnlyAtTheRoot(Honest):
        def solve(self, costs, prefix, cutoff):
            return (None, Proof.NOTHING, 0) if prefix else (None, Proof.LOWER_BOUND, 7)

    pushed, push = [], frontier.Frontier.push
    monkeypatch.setattr(
        frontier.Frontier, "push", lambda self, n: (pushed.extend(n["bound"]), push(self, n))
    )
    assert solved(OnlyAtTheRoot([1, 3, 5]), Silent([1, 3, 5]), graph=STEPS).cost == 10
    assert len(pushed) > 3
    assert min(pushed) == 7


def test_7_a_local_optimum_closes_its_node():
    first = Watched([0, 2, 4], [0, 3, 5], [1, 2, 4], [1, 2, 5])
    assert solved(first, Silent([1, 2, 4], [1, 2, 5]), graph=STEPS).cost == 4
    assert [prefix for prefix in first.asked if prefix[:1] == [1]] == [[1]]


def test_7_a_child_that_reaches_the_target_is_checked():
    assert solved(Silent([1, 2]), Silent([1, 2])).cost == 5
    assert solved(Silent([1, 2]), Silent([1, 3])).incumbent[1] is None


@pytest.mark.parametrize("plugin", ["multipulse", "node-inclusion"])
def test_7_the_target_can_be_a_node_to_include(host, plugin):
    assert host.solve(LADDER, 0, 2, constraints=[acg.Include([0, 2], plugin=plugin)]).cost == 2


def test_7_dominance_is_off_under_a_lower_bound_or_a_waypoint(host):
    """The way to node 2 that is cheaper and uses less is the one that cannot be completed."""
    metrics = {"cost": [1, 2, 2, 1], "a": [1, 3, 3, 1]}
    graph = acg.Network(range(4), [0, 0, 1, 2], [2, 1, 2, 3], metrics)
    for constraints in ([acg.Bound("a", 5, 9)], [acg.Bound("a", max=9), acg.Include([1])]):
        assert host.solve(graph, 0, 3, constraints=constraints).cost == 5


def test_the_papers_example_relaxes_to_4_where_the_compact_model_gives_3():
    graph = network((0, 1, 2), (0, 2, 1), (1, 3, 2), (2, 3, 1))
    use, costs = np.array([3, 6, 3, 6]), graph.metrics["cost"]
    x = cp.Variable(4, nonneg=True)
    rows = [x[0] + x[1] == 1, x[0] == x[2], x[1] == x[3], use @ x <= 12, use @ x <= 9]
    assert cp.Problem(cp.Minimize(costs @ x), rows).solve() == pytest.approx(3)

    paths = all_paths(graph, 0, 3)
    context = context_for(
        [Honest(*(p for p in paths if use[p].sum() <= u)) for u in (12, 9)], graph
    )
    generation = ColumnGeneration(context)
    assert generation.run(generation.root(), 20) == 4


@pytest.mark.parametrize("solver", ["HIGHS", "CLARABEL", "SCIPY"])
def test_both_routes_to_the_master_reach_the_same_value(solver):
    """The atomics share no cheap path, but half of each of their two adds up to the same x."""
    odd, even = ([0, 2, 4], [1, 3, 4], [1, 3, 5]), ([0, 3, 4], [1, 2, 4], [1, 3, 5])
    bounds = []
    for lp_solver in (None, solver):
        costs = [1.5, 2, 1, 3, 1, 5]
        context = context_for([Honest(*odd), Honest(*even)], STEPS, costs, lp_solver=lp_solver)
        generation = ColumnGeneration(context)
        bounds.append(generation.run(generation.root().child(Queries.after(ROOT)), 20))
    assert bounds == pytest.approx([4.75, 4.75], abs=1e-4)


def test_past_the_cap_on_open_nodes_the_search_stays_exact(monkeypatch):
    graph = network(*((i, i + 1, cost) for i in range(7) for cost in (1, 2 + i)))
    paths = all_paths(graph, 0, 7)
    sizes, push = [], frontier.Frontier.push
    monkeypatch.setattr(frontier, "MOST_BYTES", 200)
    monkeypatch.setattr(
        frontier.Frontier, "push", lambda self, n: (push(self, n), sizes.append(len(self)))
    )
    state = solved(Dearest(*paths[70::3]), Silent(*paths[71::5]), graph=graph)
    common = [p for p in paths[70::3] if p in paths[71::5]]
    assert (state.cost, state.proven) == (min(graph.metrics["cost"][p].sum() for p in common), True)
    assert max(sizes) < 20


class Bounding(Local):
    """Its atomics claim that every arc and prefix has the same bound."""

    def __init__(self, atomics, ability, bound):
        super().__init__(atomics)
        self.infos = [replace(info, abilities=[ability, "banned"]) for info in self.infos]
        self._bound = bound

    def _answer(self, task):
        if task.arc_bounds:
            return replace(Answers.nothing(0), arc_bounds=np.full(len(task.costs), self._bound))
        if task.trie is not None:
            return replace(Answers.nothing(0), prefix_bounds=np.full(len(task.trie), self._bound))
        return super()._answer(task)


@pytest.mark.parametrize(
    ("ability", "strategy"), [("arc_bounds", "root"), ("prefix_bounds", "auto")]
)
@pytest.mark.parametrize(("bound", "fault"), [(9.0, "contradicted"), (math.nan, "one number")])
def test_5_bounds_on_arcs_and_prefixes_are_inspected_too(ability, strategy, bound, fault):
    atomics = Bounding([Honest([0, 2], [1, 3]), Honest([0, 3], [1, 3])], ability, bound)
    space = Paths(LADDER.topology, 0, 2, costs := LADDER.metrics["cost"])
    state, options = State(costs, 0, Deadline(20)), acg.Options(strategy=strategy)
    with pytest.raises(acg.PluginError, match=fault):
        search(Context(space, atomics, state, options))
