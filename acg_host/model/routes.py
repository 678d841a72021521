"""What a request for several routes may ask: alternatives, or a disjoint pair."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, Literal, TypeAlias, get_args

from acg_host.model.errors import InputError, suggest
from acg_host.model.limits import limit
from acg_host.model.numbers import checked

if TYPE_CHECKING:
    from acg_host.model.request import Request

Disjoint: TypeAlias = Literal["link", "node", "srlg"]

MOST_ALTERNATIVES = 1000
_OF_A_PAIR = ("working_first", "max_difference", "working_constraints", "backup_constraints")


def checked_fields(request: Request) -> dict[str, Any]:
    """The request's fields that ask for several routes, in their usual types."""
    if request.disjoint is None:
        for name in _OF_A_PAIR:
            if getattr(request, name):
                raise InputError(
                    f"{name} applies to a disjoint pair. Ask for one, as with --disjoint link, or "
                    "leave it out."
                )
        if request.alternatives is None:
            return {}
    if request.structure != "path":
        raise InputError(
            f"{'disjoint' if request.disjoint else 'alternatives'} applies only to paths, and this "
            f"request is for a {str(request.structure).replace('_', ' ')}. Leave it out."
        )
    if request.disjoint is None:
        return {"alternatives": count_from(request.alternatives)}
    if request.alternatives is not None:
        raise InputError("alternatives and disjoint cannot be combined. Give one of the two.")
    return {
        "disjoint": disjoint_from(request.disjoint),
        "max_difference": _differences(request.max_difference),
        "working_constraints": _listed(request.working_constraints, "working_constraints"),
        "backup_constraints": _listed(request.backup_constraints, "backup_constraints"),
    }


def count_from(value: object) -> int:
    try:
        if (number := checked(value, "alternatives", MOST_ALTERNATIVES)) and number % 1 == 0:
            return int(number)
    except InputError:
        pass
    raise InputError(
        f"alternatives is {str(value)[:40]}. Give a whole number from 1 to {MOST_ALTERNATIVES}."
    )


def disjoint_from(value: object) -> Disjoint:
    kinds: tuple[Disjoint, ...] = get_args(Disjoint)
    for kind in kinds:
        if str(value).casefold() == kind:
            return kind
    raise InputError(f'disjoint is "{str(value)[:40]}". {suggest(str(value), kinds)}')


def _differences(given: object) -> dict[str, float]:
    if not isinstance(given, Mapping) or not all(isinstance(key, str) and key for key in given):
        raise InputError(f'max_difference is {given!r}. Give limits by metric, as {{"delay": 1}}.')
    return {key: limit(value, f"The max_difference of {key}") for key, value in given.items()}


def _listed(given: object, what: str) -> tuple[Any, ...]:
    if not isinstance(given, Iterable) or isinstance(given, str):
        raise InputError(f"{what} is {given!r}. Give a list of constraints.")
    return tuple(given)
