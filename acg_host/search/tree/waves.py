"""What both trees do between waves."""

from collections.abc import Callable
from typing import Protocol

from acg_host.search.context import Context


class Tree(Protocol):
    @property
    def exhausted(self) -> bool: ...

    def wave(self, budget: Callable[[int], float]) -> None:
        """`budget` gives the seconds for so many queries."""

    def report_bound(self) -> None: ...


def advance(context: Context, tree: Tree, budget: Callable[[int], float]) -> bool:
    """One wave, and a new try at undecided leaves. False once there is nothing left to do."""
    consensus = context.consensus
    if context.state.finished:
        return False
    if not tree.exhausted:
        tree.wave(budget)
    if tree.exhausted or (consensus.undecided and not consensus.stuck):
        consensus.retry()
        tree.report_bound()
    return not (context.state.finished or (tree.exhausted and consensus.stuck))
