"""Exact, for any number of upper bounds, ranges and nodes to visit.

The setting `search: published` runs MultiPulse as the paper describes it, which is the baseline.
"""

from acg_host.sdk import Refusal, serve
from acg_plugins import _kernels, manifest
from acg_plugins.arrays import Floats
from acg_plugins.path_rules import PathAtomic

_SEARCHES = {"default": _kernels.Pulse, "published": _kernels.Published}


class MultiPulse(PathAtomic):
    declaration = manifest.MULTIPULSE

    def _search(self, costs: Floats) -> "_kernels._Search":
        name = str(self.settings.get("search", "default"))
        if name not in _SEARCHES or self.settings.keys() - {"search"}:
            raise Refusal('Its only setting is search: "default" or "published".')
        return _SEARCHES[name](self._rules, costs)


if __name__ == "__main__":
    serve(MultiPulse)
