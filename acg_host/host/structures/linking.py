"""Which of the paper's three forms of the generic master suits a problem and its atomics."""

from collections.abc import Sequence

from acg_host.model.errors import InputError
from acg_host.model.queries import AtomicInfo
from acg_host.search.structures.space import Linking


def choose_linking(
    atomics: Sequence[AtomicInfo], union_free: bool, wanted: Linking | None
) -> Linking:
    """The strongest valid form, or the one wanted if it is valid."""
    unchecked = [atomic.plugin for atomic in atomics if "check" not in atomic.abilities]
    unsigned = [atomic.plugin for atomic in atomics if "negative_costs" not in atomic.abilities]
    if unchecked and not union_free:
        raise InputError(
            f'No form of the master is valid: plugin "{unchecked[0]}" has no Check, and Solve '
            "cannot stand in for it, since it may return a part of the set to be checked. Give the "
            "plugin a Check, or declare the problem union-free if it is."
        )
    if wanted == "equal" and unsigned:
        raise InputError(
            f'Equality links give duals of both signs, and plugin "{unsigned[0]}" takes no '
            "negative costs. Leave the form to the host."
        )
    if wanted == "cover" and not union_free:
        raise InputError(
            'The links "cover" are valid only for a union-free problem. Declare it so if it is, or '
            'use "no_good".'
        )
    return wanted or ("equal" if not unsigned else "cover" if union_free else "no_good")
