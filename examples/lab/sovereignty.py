"""A vendor's plugin. It alone knows under whose law each site stands."""

from collections.abc import Sequence

from acg_host.sdk import Declaration, Kind, Predicate, serve

SITES = {"eu": {"paris", "brussels", "frankfurt", "amsterdam"}, "uk": {"london"}}


class Sovereignty(Predicate):
    declaration = Declaration("acme", [Kind("acme.sovereignty")])
    prefix_closed = True

    def check(self, arcs: Sequence[int]) -> bool:
        topology = self.problem.topology
        nodes = {*topology.tails[list(arcs)], *topology.heads[list(arcs)]}
        sites = {topology.node_names[node] for node in nodes}
        regions = (str(rule.parameters.get("region")) for rule in self.problem.rules)
        return all(sites <= SITES.get(region, set()) for region in regions)


if __name__ == "__main__":
    serve(Sovereignty)
