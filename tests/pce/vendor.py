"""A vendor's plugin that keeps routes off one router. Files in its folder make it fail or stall."""

import json
import os
import time
from pathlib import Path

from acg_host.sdk import Declaration, Kind, Predicate, serve

FOLDER = Path(json.loads(os.environ["ACG_PLUGIN_SETTINGS"])["folder"])


class Avoider(Predicate):
    declaration = Declaration("acme", [Kind("acme.avoid")])

    def __init__(self, problem, settings):
        super().__init__(problem, settings)
        (FOLDER / "asked").touch()
        while (FOLDER / "stall").exists():
            time.sleep(0.01)
        if (FOLDER / "fail").exists():
            os._exit(1)

    def check(self, arcs):
        topology = self.problem.topology
        visited = {topology.node_names[topology.heads[arc]] for arc in arcs}
        return not any(rule.parameters["router"] in visited for rule in self.problem.rules)


if not (FOLDER / "fail").exists():
    serve(Avoider)
