"""Two routes from the master's model to its duals. Each returns None if the solver gave none."""

import warnings

import cvxpy as cp
import highspy
import numpy as np
from scipy.sparse import csc_array, vstack

from acg_host.model.arrays import Flags, Index
from acg_host.model.errors import InputError, suggest
from acg_host.search.master import Master, Solution

_PRIMAL_SIMPLEX = 4  # new columns leave the basis feasible


def solver_named(name: str) -> str:
    if name.upper() not in (installed := cp.installed_solvers()):
        raise InputError(f'CVXPY has no solver "{name}" installed. {suggest(name, installed)}')
    return name.upper()


class Rebuilt:
    """States the model afresh each round, and solves it with any CVXPY solver."""

    def __init__(self, master: Master, solver: str) -> None:
        self._master, self._solver = master, solver_named(solver)

    def solve(self, usable: Flags, seconds: float) -> Solution | None:
        model = self._master.model(usable)
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # inaccurate duals still give valid bounds
                model.problem.solve(solver=self._solver)
        except cp.SolverError:
            return None
        if model.variable.value is None or model.linking.dual_value is None:
            return None
        return Solution(
            model.problem.value,
            -np.ravel(model.convexity.dual_value),
            np.ravel(model.linking.dual_value),
            model.variable.value[-len(usable) :],
        )


class Warm:
    """Compiles the model once, then appends rows and columns to it in HiGHS, keeping the basis."""

    def __init__(self, master: Master) -> None:
        self._master = master
        self._support: Index | None = None

    def solve(self, usable: Flags, seconds: float) -> Solution | None:
        master = self._master
        if master.support() is self._support:
            self._append()
        else:
            self._compile()
        highs, atomics = self._highs, master.atomics
        y = np.arange(len(usable), dtype=np.int32) + len(master.support())
        highs.changeColsBounds(len(y), y, np.zeros(len(y)), np.where(usable, np.inf, 0))
        highs.changeColsCost(atomics, y[:atomics], np.full(atomics, master.penalty))
        highs.setOptionValue("time_limit", highs.getRunTime() + max(seconds, 1e-3))
        highs.run()
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return None
        solution = highs.getSolution()
        duals = np.array(solution.row_dual)
        values = np.array(solution.col_value)[y]
        return Solution(highs.getObjectiveValue(), duals[:atomics], -duals[self._links], values)

    def _compile(self) -> None:
        master = self._master
        # CVXPY's conic form: equalities and then rows with <=, each kind in the order given.
        data = master.model().problem.get_problem_data(cp.HIGHS)[0]
        rows, upper, equalities = data["A"].tocsr(), data["b"], data["dims"].zero
        lower = np.where(np.arange(len(upper)) < equalities, upper, -np.inf)
        count = rows.shape[1]

        self._highs = highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        highs.setOptionValue("simplex_strategy", _PRIMAL_SIMPLEX)
        highs.addVars(count, np.zeros(count), np.full(count, np.inf))
        highs.changeColsCost(count, np.arange(count, dtype=np.int32), data["c"])
        highs.addRows(len(upper), lower, upper, rows.nnz, rows.indptr, rows.indices, rows.data)
        self._links: Index = equalities + np.arange(len(master.links))
        self._support, self._columns = master.support(), len(master.columns)

    def _append(self) -> None:
        master, highs = self._master, self._highs
        x = np.searchsorted(master.support(), master.linked()[1][len(self._links) :])
        new = np.arange(len(x))
        self._links = np.append(self._links, highs.getNumRow() + new)
        zeros = np.zeros(len(x))
        highs.addRows(len(x), zeros - np.inf, zeros, len(x), new, x, zeros - 1)

        owners = master.owners[self._columns :]
        count, zeros = len(owners), np.zeros(len(owners))
        belongs = csc_array((zeros + 1, owners, np.arange(count + 1)), (master.atomics, count))
        block = vstack([belongs, master.uses(self._columns)], "csc")
        rows = np.append(np.arange(master.atomics), self._links)[block.indices]
        highs.addCols(
            count, zeros, zeros, zeros + np.inf, block.nnz, block.indptr, rows, block.data
        )
        self._columns = len(master.columns)
