"""OR-Tools CP-SAT as a plugin, for any number of bounds and ranges.

ortools pins an older protobuf than the host's, so this runs in an environment of its own.

CP-SAT takes only whole numbers. Every rounding here relaxes the problem, so its proofs hold for
the true one, and each path that it finds is checked against the true values.
"""

import contextlib
import math
from collections.abc import Iterator, Sequence
from threading import Event, Thread

import numpy as np
from numpy.typing import NDArray
from ortools.sat.python import cp_model  # type: ignore[import-not-found, unused-ignore]

from acg_host.sdk import Answer, Atomic, Budget, Declaration, Kind, Query, serve, widen


def _scale(values: NDArray[np.float64], bits: int) -> float:
    """A power of two, which multiplies exactly, that keeps any sum of the values within `bits`."""
    if (total := float(values.sum())) < 2**bits and (values == np.floor(values)).all():
        return 1
    return math.ldexp(1, min(900, bits - math.frexp(total)[1]))


def _whole(values: NDArray[np.float64]) -> list[int]:
    return [int(value) for value in values]


class CpSat(Atomic):
    declaration = Declaration(
        "cpsat", [Kind("bound")], exact=True, abilities=("prefix", "banned", "budget")
    )

    def _ranges(self) -> Iterator[tuple[NDArray[np.float64], float, float]]:
        for rule in self.problem.rules:
            assert rule.values is not None
            yield rule.values, *widen(rule.min, rule.max)

    def check(self, arcs: Sequence[int]) -> bool:
        return all(low <= math.fsum(v[list(arcs)]) <= high for v, low, high in self._ranges())

    def solve(self, query: Query) -> Answer:
        if self.problem.source == self.problem.target:
            return Answer([], optimal=True) if self.check([]) else Answer(infeasible=True)
        model, chosen = self._model(query)
        costs = np.where(np.isfinite(query.costs), query.costs, 0)
        scale = _scale(costs, 50)
        whole_costs = _whole(np.floor(costs * scale))
        model.minimize(cp_model.LinearExpr.weighted_sum(chosen, whole_costs))
        while not query.budget.expired:
            solver = cp_model.CpSolver()
            with _within(query.budget, solver):
                status = solver.solve(model)
            if status == cp_model.INFEASIBLE:
                return Answer(infeasible=True)
            if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
                break
            path = self._in_order([arc for arc, x in enumerate(chosen) if solver.value(x)])
            if not self.check(path):  # it met only the rounded bounds
                model.add_bool_or([~chosen[arc] for arc in path])
                continue
            proven = status == cp_model.OPTIMAL
            bound = sum(whole_costs[a] for a in path) if proven else solver.best_objective_bound
            optimal = math.fsum(costs[path]) <= widen(None, bound / scale)[1]
            return Answer(path, optimal=optimal, lower_bound=bound / scale)
        return Answer()

    def _model(self, query: Query) -> tuple[cp_model.CpModel, list[cp_model.IntVar]]:
        """A path is a circuit through a fixed arc from target to source. Other nodes may loop."""
        problem, topology, model = self.problem, self.problem.topology, cp_model.CpModel()
        chosen = [model.new_bool_var("") for _ in range(topology.arcs)]
        ends = problem.source, problem.target
        circuit = [(problem.target, problem.source, model.new_constant(1))]
        circuit += [(n, n, model.new_bool_var("")) for n in range(topology.nodes) if n not in ends]
        usable = np.isfinite(query.costs) & (topology.tails != topology.heads)
        usable[list(query.banned)] = False
        for arc, x in enumerate(chosen):
            if usable[arc]:
                circuit.append((int(topology.tails[arc]), int(topology.heads[arc]), x))
            else:
                model.add(x == 0)
        model.add_circuit(circuit)
        model.add_bool_and([chosen[arc] for arc in query.prefix])
        for values, low, high in self._ranges():
            scale = _scale(values, 30)
            if high < values.sum():
                least = cp_model.LinearExpr.weighted_sum(chosen, _whole(np.floor(values * scale)))
                model.add(least <= math.floor(high * scale))
            if low > 0:
                most = cp_model.LinearExpr.weighted_sum(chosen, _whole(np.ceil(values * scale)))
                model.add(most >= math.ceil(min(low * scale, 2**40)))
        return model, chosen

    def _in_order(self, arcs: Sequence[int]) -> list[int]:
        topology, node, path = self.problem.topology, self.problem.source, []
        leaving = {int(topology.tails[arc]): arc for arc in arcs}
        while node != self.problem.target:
            path.append(leaving[node])
            node = int(topology.heads[path[-1]])
        return path


@contextlib.contextmanager
def _within(budget: Budget, solver: cp_model.CpSolver) -> Iterator[None]:
    """Stops the solver when the time is up, or earlier if the host cancels the call."""
    solver.parameters.max_time_in_seconds = budget.seconds
    solver.parameters.num_workers = 1
    solver.parameters.catch_sigint_signal = False
    done = Event()

    def watch() -> None:
        while not done.wait(0.05):
            if budget.cancelled:
                solver.stop_search()

    Thread(target=watch, daemon=True).start()
    try:
        yield
    finally:
        done.set()


if __name__ == "__main__":
    serve(CpSat)
