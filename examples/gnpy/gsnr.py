"""GNPy as a plugin: a lightpath must reach a generalized signal-to-noise ratio of `min` dB.

GNPy can only judge a given route, so this is a Predicate, and the SDK does the search.
"""

import functools
from collections.abc import Mapping, Sequence
from typing import Any

from coronet import Coronet, noise

from acg_host.sdk import Declaration, Guide, Kind, Predicate, Problem, Refusal, Term, serve


@functools.cache
def engine() -> Coronet:
    return Coronet()


@functools.cache
def noise_by_link() -> dict[tuple[str, str], float]:
    coronet = engine()
    return {link: noise(coronet.gsnr(*link)) - coronet.noise_of_the_ends for link in coronet.lines}


class Gsnr(Predicate):
    declaration = Declaration("gnpy", [Kind("gnpy.gsnr", max_count=1)], version="0.1.0")
    # A further link only adds noise, and all sites drop a signal through the same kind of ROADM.
    prefix_closed = True

    def __init__(self, problem: Problem, settings: Mapping[str, Any]) -> None:
        super().__init__(problem, settings)
        [rule], topology = problem.rules, problem.topology
        if rule.min is None or rule.max is not None:
            raise Refusal("Give gnpy.gsnr a min in dB, and no max.")
        if not (names := topology.node_names):
            raise Refusal("It needs node names. Set `names: true` in its entry.")
        self.least = rule.min
        ends = zip(topology.tails.tolist(), topology.heads.tolist(), strict=True)
        self.links = [(names[tail], names[head]) for tail, head in ends]
        for one, other in self.links:
            if (one, other) not in engine().lines:
                raise Refusal(f'CORONET CONUS has no fibre from "{one}" to "{other}".')

    def gsnr(self, arcs: Sequence[int]) -> float:
        return engine().gsnr(self.links[arcs[0]][0], *(self.links[arc][1] for arc in arcs))

    def check(self, arcs: Sequence[int]) -> bool:
        return not arcs or self.gsnr(arcs) >= self.least

    def guide(self) -> Guide:
        """The links' noise nearly adds up. It can be tenths of a dB out, so it is no verdict."""
        weights = [noise_by_link()[link] for link in self.links]
        return Guide(weights, noise(self.least) - engine().noise_of_the_ends)

    def explain(self, arcs: Sequence[int]) -> dict[str, list[Term]]:
        return {"GSNR": [Term(text=f"{self.gsnr(arcs):.2f} dB")]} if arcs else {}


if __name__ == "__main__":
    noise_by_link()  # takes seconds, which no query has to spare
    serve(Gsnr)
