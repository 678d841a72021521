"""LARAC for one upper bound, cutting planes for several: a heuristic with a Lagrangian bound."""

from acg_host.sdk import serve
from acg_plugins import _kernels, manifest
from acg_plugins.arrays import Floats
from acg_plugins.path_rules import PathAtomic


class Larac(PathAtomic):
    declaration = manifest.LARAC

    def _search(self, costs: Floats) -> _kernels.Larac:
        return _kernels.Larac(self._rules, costs)


if __name__ == "__main__":
    serve(Larac)
