"""A user's CVXPY constraints on x, as rows A x <= b."""

from collections.abc import Iterable

import cvxpy as cp
import numpy as np
from cvxpy.constraints.nonpos import Inequality, NonNeg
from cvxpy.constraints.zero import Equality, Zero
from scipy.sparse import csr_array, vstack

from acg_host.model.errors import InputError
from acg_host.search.structures.subsets import Rows


def compile_rows(constraints: object, x: cp.Variable, source: str) -> Rows:
    """`source` names the function that returned the constraints, for errors."""
    if isinstance(constraints, cp.Constraint):
        constraints = [constraints]
    if constraints is not None and not isinstance(constraints, Iterable):
        raise InputError(f"{source} returned {constraints!r}. Return a list of CVXPY constraints.")
    checked = [_linear(item, x, source) for item in constraints or ()]
    if not checked:
        return csr_array((0, x.size)), np.zeros(0)
    try:
        data = cp.Problem(cp.Minimize(x.sum()), checked).get_problem_data(cp.HIGHS)[0]
    except (ValueError, cp.error.ParameterError) as error:
        raise InputError(f"{source} returned a constraint that CVXPY refuses: {error}") from None
    matrix, limits, equalities = csr_array(data["A"]), data["b"], data["dims"].zero
    if not (np.isfinite(matrix.data).all() and np.isfinite(limits).all()):
        raise InputError(
            f"{source} returned a constraint with NaN or infinity. Use finite numbers."
        )
    matrix, limits = (
        vstack([matrix, -matrix[:equalities]], "csr"),
        np.r_[limits, -limits[:equalities]],
    )
    # Rows of one size share one slack in the master fairly.
    sizes = 2.0 ** -np.frexp(abs(matrix).max(axis=1).toarray().ravel())[1]
    return csr_array(matrix.multiply(sizes[:, None])), limits * sizes


def _linear(item: object, x: cp.Variable, source: str) -> cp.Constraint:
    if not isinstance(item, Equality | Inequality | NonNeg | Zero):
        raise InputError(f"{source} returned {item!r}. Return CVXPY constraints with <=, >= or ==.")
    if not all(side.is_affine() for side in item.args):
        raise InputError(
            f"The structural constraint {item} is not linear in x. Restate it with linear rows, "
            "or give it to a plugin."
        )
    if any(variable.id != x.id for variable in item.variables()):
        raise InputError(
            f"The structural constraint {item} has a variable other than x. Use only x."
        )
    return item
