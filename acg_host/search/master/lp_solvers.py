"""Two routes from the master's model to its duals. Each returns None if the solver gave none."""

import warnings

import cvxpy as cp
import highspy
import numpy as np
from scipy.sparse import csc_array, csr_array, hstack, vstack

from acg_host.model.arrays import Floats, Index
from acg_host.model.errors import InputError, suggest
from acg_host.search.master.model import Master, Parts, Setting, Solution

# What the solvers that come with CVXPY call their time limit.
_TIME_LIMIT = {
    "HIGHS": "time_limit",
    "CLARABEL": "time_limit",
    "OSQP": "time_limit",
    "SCS": "time_limit_secs",
}
_SLICE = 0.3  # seconds of HiGHS between chances for Ctrl-C


def solver_named(name: str) -> str:
    if name.upper() not in (installed := cp.installed_solvers()):
        raise InputError(f'CVXPY has no solver "{name}" installed. {suggest(name, installed)}')
    return name.upper()


class RestatedLp:
    """States the model afresh each round, and solves it with any CVXPY solver."""

    def __init__(self, master: Master, solver: str) -> None:
        self._master, self._solver = master, solver_named(solver)

    def solve(self, setting: Setting, seconds: float) -> Solution | None:
        problem, places = self._master.model(setting)
        option = _TIME_LIMIT.get(self._solver)
        limit = {option: max(seconds, 1e-3)} if option else {}
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # inaccurate duals still give valid bounds
                problem.solve(solver=self._solver, **limit)
        except cp.SolverError:
            return None
        values = problem.variables()[0].value
        if (
            problem.status == cp.USER_LIMIT
            or values is None
            or problem.constraints[0].dual_value is None
        ):
            return None
        convexity, linking, structural = (np.ravel(c.dual_value) for c in problem.constraints)
        variables = Parts(*(values[part] for part in places))
        return Solution(problem.value, variables, -convexity, linking, structural)


class IncrementalLp:
    """Compiles the model once, then appends rows and columns to it in HiGHS, keeping the basis."""

    def __init__(self, master: Master) -> None:
        self._master = master
        self._edition = -1

    def solve(self, setting: Setting, seconds: float) -> Solution | None:
        master = self._master
        if master.edition != self._edition:
            self._compile(setting)
        self._append_links()
        self._append_columns()
        self._append_cuts()
        highs, order = self._highs, np.argsort(np.concatenate(self._places))
        everything = np.arange(len(order), dtype=np.int32)
        lower, upper = master.bounds(setting)
        highs.changeColsBounds(len(order), everything, lower[order], upper[order])
        highs.changeColsCost(len(order), everything, np.concatenate(master.costs(setting))[order])
        end = highs.getRunTime() + max(seconds, 1e-3)
        while (now := highs.getRunTime()) < end:
            highs.setOptionValue("time_limit", min(end, now + _SLICE))
            highs.run()
            if highs.getModelStatus() != highspy.HighsModelStatus.kTimeLimit:
                break
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return None
        solution = highs.getSolution()
        values, duals = np.array(solution.col_value), np.array(solution.row_dual)
        return Solution(
            highs.getObjectiveValue(),
            Parts(*(values[part] for part in self._places)),
            duals[: master.atomics],
            -duals[self._links],
            -duals[self._structural],
        )

    def _compile(self, setting: Setting) -> None:
        problem, self._places = self._master.model(setting)
        # CVXPY lists the equalities and then the rows with <=, which keeps the order given.
        data = problem.get_problem_data(cp.HIGHS)[0]
        limits, count = data["b"], len(data["c"])
        self._highs = highspy.Highs()
        self._highs.setOptionValue("output_flag", False)
        self._highs.addVars(count, np.zeros(count), np.zeros(count))
        lower = np.where(np.arange(len(limits)) < data["dims"].zero, limits, -np.inf)
        rows = self._add_rows(data["A"].tocsr(), lower, limits)[self._master.atomics :]
        self._links, self._structural = np.split(rows, [len(self._places.above)])
        self._edition = self._master.edition

    def _add_rows(self, rows: csr_array, lower: Floats, upper: Floats) -> Index:
        first = self._highs.getNumRow()
        self._highs.addRows(
            len(upper), lower, upper, rows.nnz, rows.indptr, rows.indices, rows.data
        )
        return first + np.arange(len(upper))

    def _add_columns(self, block: csc_array, rows: Index) -> Index:
        """Their costs and bounds are set before each solve."""
        first, count = self._highs.getNumCol(), block.shape[1]
        zeros, entries = np.zeros(count), (block.nnz, block.indptr, rows[block.indices], block.data)
        self._highs.addCols(count, zeros, zeros, zeros, *entries)
        return first + np.arange(count)

    def _append_links(self) -> None:
        master, places = self._master, self._places
        if count := len(master.linked) * master.atomics - len(self._links):
            ones, steps = np.ones(count), np.arange(count + 1)
            minus_x = csr_array((-ones, master.x_of_links()[-count:], steps))
            lower = 0 * ones if master.space.links == "equal" else -np.inf * ones
            rows = self._add_rows(minus_x, lower, 0 * ones)
            identity = csc_array((ones, steps[:-1], steps))
            self._links = np.append(self._links, rows)
            self._places = places._replace(
                above=np.append(places.above, self._add_columns(-identity, rows)),
                below=np.append(places.below, self._add_columns(identity, rows)),
            )

    def _append_columns(self) -> None:
        master, known = self._master, len(self._places.y)
        if count := len(master.owners) - known:
            entries = np.ones(count), master.owners[known:], np.arange(count + 1)
            block = vstack([csc_array(entries, (master.atomics, count)), master.uses(known)], "csc")
            added = self._add_columns(block, np.append(np.arange(master.atomics), self._links))
            self._places = self._places._replace(y=np.append(self._places.y, added))

    def _append_cuts(self) -> None:
        (matrix, limits), known = (
            self._master.space.rows(self._master.support),
            len(self._structural),
        )
        if count := len(limits) - known:
            rows = hstack([matrix[known:], csr_array(-np.ones((count, 1)))], "csr")
            columns = np.append(self._places.x, self._places.relief)[rows.indices]
            rows = csr_array((rows.data, columns, rows.indptr))
            added = self._add_rows(rows, np.full(count, -np.inf), limits[known:])
            self._structural = np.append(self._structural, added)
