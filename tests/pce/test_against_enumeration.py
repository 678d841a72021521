"""On random networks, every label stack expands over the IGP into a route that is proven best."""

import itertools
import random

from tests.pce import wire
from tests.pce.networks import Forwarding, Link, database, router_id
from tests.support import seeds


def random_database(rng):
    """With ties in the IGP, parallel links, an SRGB for each router, and perhaps SIDs missing."""
    nodes = rng.randint(5, 7)
    ends = [(node, rng.randint(1, node - 1)) for node in range(2, nodes + 1)]
    ends += [rng.sample(range(1, nodes + 1), 2) for _ in range(rng.randint(3, 6))]
    ted = database([Link(*pair) for pair in ends])
    missing = rng.choice([0, 0, 0.25])
    for edge in ted["ted"]["edges"]:
        edge["metric"] = rng.randint(1, 3)
        edge["edge-attributes"] |= {"te-metric": rng.randint(0, 9), "delay": rng.randint(1, 9)}
    for vertex in ted["ted"]["vertices"]:
        vertex["segment-routing"]["srgb-lower"] = rng.choice([16000, 30000, 50000])
    for item in (*ted["ted"]["edges"], *ted["ted"]["subnets"]):
        if rng.random() < missing:
            del item["segment-routing"]
    return ted


class Case:
    def __init__(self, rng, forwarding, nodes):
        self.forwarding, self.source, self.target = forwarding, *nodes
        self.depth, self.delay = rng.randint(1, 3), rng.choice([None, rng.randint(5, 25)])
        self.ends = tuple(map(router_id, nodes))
        self.attributes = [
            wire.minimise(wire.TE, computed=True),
            wire.bound(wire.SID_DEPTH, self.depth),
        ]
        self.attributes += [wire.bound(wire.DELAY, self.delay)] if self.delay else []

    def accepted(self):
        forwarding = self.forwarding
        return [
            path
            for path in forwarding.paths(self.source, self.target)
            if forwarding.total(path, "delay") <= (self.delay or 1e9)
            and forwarding.fewest_labels(path) <= self.depth
        ]

    def cost_of(self, labels):
        path = self.forwarding.expand(self.source, labels)
        assert path in self.accepted()
        assert len(labels) <= self.depth
        return self.forwarding.total(path, "te-metric")

    def least(self):
        return min((self.forwarding.total(p, "te-metric") for p in self.accepted()), default=None)


def test_replies_and_then_updates(start, monkeypatch):
    monkeypatch.setattr("acg_host.pce.following.DOUBT_SECONDS", 0)
    pce, routed = start(), 0
    for seed in seeds(15):
        rng = random.Random(seed)
        pce.change(ted := random_database(rng))
        forwarding, router = Forwarding(ted), pce.router()
        cases = [Case(rng, forwarding, rng.sample(list(forwarding.blocks), 2)) for _ in range(10)]
        stacks = {}
        for number, case in enumerate(cases, 1):
            reply = router.ask(*case.attributes, ends=case.ends)
            if reply.hops is None:
                assert (case.least(), reply.no_path_vector) == (None, 0), seed
            else:
                assert case.cost_of(reply.hops) == case.least() == reply.metrics[wire.TE], seed
                assert len(reply.hops) == forwarding.fewest_labels(
                    forwarding.expand(case.source, reply.hops)
                )
                routed += 1
            stacks[number] = reply.hops or []
            router.report(number, stacks[number], *case.attributes, ends=case.ends)
        assert pce.updates(router) == [], seed

        edges = ted["ted"]["edges"]
        del edges[(failed := rng.randrange(0, len(edges), 2)) : failed + 2]
        rng.choice(edges)["metric"] = rng.randint(1, 3)
        pce.change(ted)
        stacks |= {update.plsp_id: update.hops for update in pce.updates(router)}
        for number, case in enumerate(cases, 1):
            case.forwarding = Forwarding(ted)
            if stacks[number]:
                assert 0.9 * case.cost_of(stacks[number]) <= case.least(), seed
            else:
                assert case.least() is None, seed
            router.report(number, [], remove=True)
    assert routed > 5 * len(seeds(15))


def test_diverse_pairs(start):
    pce = start()
    router = pce.router(stateful=None)
    for seed in seeds(12):
        rng = random.Random(seed)
        pce.change(ted := random_database(rng))
        forwarding = Forwarding(ted)
        for _ in range(4):
            nodes, flag = rng.sample(list(forwarding.blocks), 2), rng.choice([wire.LINK, wire.NODE])
            cases = [Case(rng, forwarding, nodes) for _ in range(2)]

            def risks(path, flag=flag, forwarding=forwarding):
                heads = {f"r{forwarding.edges[edge]['remote-vertex-id']}" for edge in path[:-1]}
                return {edge // 2 for edge in path} | (heads if flag == wire.NODE else set())

            pairs = itertools.product(*(case.accepted() for case in cases))
            costs = [
                forwarding.total(a + b, "te-metric") for a, b in pairs if not risks(a) & risks(b)
            ]
            requests = (wire.request(n, *c.ends, *c.attributes) for n, c in enumerate(cases, 1))
            router.send(wire.PCREQ, wire.svec(flag, 1, 2), *requests)
            stacks = [router.receive().hops for _ in cases]
            if not costs:
                assert stacks == [None, None], seed
            elif all("segment-routing" in s for s in ted["ted"]["subnets"]):
                assert sum(map(Case.cost_of, cases, stacks)) == min(costs), seed
            if None not in stacks:
                one, other = (risks(forwarding.expand(nodes[0], labels)) for labels in stacks)
                assert not one & other, seed
