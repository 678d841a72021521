"""Two routes from the master's model to its duals. Each returns None if the solver gave none."""

import threading

import cvxpy as cp
import highspy
import numpy as np
from scipy.sparse import csc_array, csr_array, hstack, vstack

from acg_host.model.arrays import Floats, Index
from acg_host.model.deadline import Deadline
from acg_host.model.errors import InputError, suggest
from acg_host.search.master.model import Master, Parts, Setting, Solution

# What the solvers that come with CVXPY call their time limit.
_TIME_LIMIT = {
    "HIGHS": "time_limit",
    "CLARABEL": "time_limit",
    "OSQP": "time_limit",
    "SCS": "time_limit_secs",
}
_LEAST_SECONDS = 1e-3  # to some solvers a limit of 0 means none
_POLL_SECONDS = 0.05  # between looks at whether the request was cancelled


def solver_named(name: str) -> str:
    if name.upper() not in (installed := cp.installed_solvers()):
        raise InputError(f'CVXPY has no solver "{name}" installed. {suggest(name, installed)}')
    return name.upper()


class RestatedLp:
    """States the model afresh each round, and solves it with any CVXPY solver."""

    def __init__(self, master: Master, solver: str) -> None:
        self._master, self._solver = master, solver_named(solver)

    def solve(self, setting: Setting, deadline: Deadline) -> Solution | None:
        problem, places = self._master.model(setting)
        option = _TIME_LIMIT.get(self._solver)
        limit = {option: max(deadline.left, _LEAST_SECONDS)} if option else {}
        # Problem.solve in its three steps. It would warn of inaccurate duals, which still give
        # valid bounds, and a warning cannot be silenced for one thread alone.
        try:
            data, chain, inverse = problem.get_problem_data(self._solver, solver_opts=limit)
            solved = chain.invert(chain.solve_via_data(problem, data, solver_opts=limit), inverse)
        except cp.SolverError:
            return None
        if solved.status not in (cp.OPTIMAL, cp.OPTIMAL_INACCURATE):
            return None
        problem.unpack(solved)
        values = problem.variables()[0].value
        if values is None or problem.constraints[0].dual_value is None:
            return None
        convexity, linking, structural = (np.ravel(c.dual_value) for c in problem.constraints)
        variables = Parts(*(values[part] for part in places))
        return Solution(problem.value, variables, -convexity, linking, structural)


def _run_until(highs: highspy.Highs, deadline: Deadline) -> None:
    """In one go, since HiGHS loses work at every restart. On a thread, since it swallows Ctrl-C."""
    stop = threading.Event()

    def poll(event: highspy.HighsCallbackEvent) -> None:
        event.interrupt(stop.is_set())

    highs.cbSimplexInterrupt.subscribe(poll)
    solver = threading.Thread(target=highs.run, daemon=True)
    solver.start()
    try:
        while solver.is_alive() and not deadline.expired:
            solver.join(min(_POLL_SECONDS, max(deadline.left, 0)))
    finally:
        stop.set()
        solver.join()
        highs.cbSimplexInterrupt.unsubscribe(poll)


class IncrementalLp:
    """Compiles the model once, then appends rows and columns to it in HiGHS, keeping the basis."""

    def __init__(self, master: Master) -> None:
        self._master = master
        self._edition = -1

    def solve(self, setting: Setting, deadline: Deadline) -> Solution | None:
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
        _run_until(highs, deadline)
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
        self._highs.setOptionValue("threads", 1)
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
        matrix, limits = self._master.rows()
        known = len(self._structural)
        if count := len(limits) - known:
            rows = hstack([matrix[known:], csr_array(-np.ones((count, 1)))], "csr")
            columns = np.append(self._places.x, self._places.relief)[rows.indices]
            rows = csr_array((rows.data, columns, rows.indptr))
            added = self._add_rows(rows, np.full(count, -np.inf), limits[known:])
            self._structural = np.append(self._structural, added)
