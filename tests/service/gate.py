"""A plugin whose requests last exactly as long as a test wants.

It serves the network of rig.py. With {"folder": F} it offers the path of cost 5 without a proof
until F/open exists, and says so with a file in F. With {"crash": true} it dies.
"""

import os
import time
from pathlib import Path

from acg_host.sdk import Answer, Atomic, Declaration, Kind, serve

DETOUR = [1, 2]


class Gate(Atomic):
    declaration = Declaration("gate", [Kind("test.gate")], exact=True, abilities={"budget"})
    offered = False

    def solve(self, query):
        parameters = self.problem.rules[0].parameters
        if parameters.get("crash"):
            print("words about another client")
            os._exit(1)
        folder = Path(parameters["folder"])
        if self.offered:  # so the host has the path by now
            (folder / f"held-{parameters['tag']}-by-{os.getppid()}").touch()
        self.offered = True
        while not (opened := (folder / "open").exists()) and not query.budget.expired:
            time.sleep(0.01)
        return Answer(DETOUR, optimal=opened)

    def check(self, arcs):
        return list(arcs) == DETOUR


if __name__ == "__main__":
    serve(Gate)
