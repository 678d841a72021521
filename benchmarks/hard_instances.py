"""Families of requests whose constraints really disagree, as files that any release can read."""

import csv
import json
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

import acg_host as acg
from acg_host import generator

Json = Mapping[str, object]


def at_most(metric: str, limit: float | None, **more: object) -> Json:
    return {"kind": "bound", "metric": metric, "max": int(limit or 0), **more}


class Families:
    """Each method writes its requests to the folder, and returns their files."""

    def __init__(self, folder: Path, host: acg.Host, seed: int = 0) -> None:
        self._folder, self._host, self._seed = folder, host, seed
        self._random = np.random.default_rng(seed)

    def labels(self, count: int) -> list[Path]:
        """On 500 nodes: six labels, a waypoint, and 30% more than the least delay by way of it."""
        network, files = self._backbone("labels", f"gabriel/500/{self._seed % 10}"), []
        for number in range(count):
            source, via, target = self._nodes(network, 3)
            legs = [self._best(network, end, via, "delay")["delay"] for end in (source, target)]
            constraints: list[Json] = [
                {"kind": "sr_labels", "metric": "igp", "max": 6},
                {"kind": "include", "nodes": [via]},
                at_most("delay", 1.3 * sum(legs)),
            ]
            files.append(self._request("labels", number, source, target, constraints))
        return files

    def waypoints(self, count: int) -> list[Path]:
        """Half have five in any order on a national backbone, half three in order on 200 nodes."""
        files = []
        for name, key, stops in (("any", "topozoo/TataNld", 5), ("ordered", "gabriel/200/0", 3)):
            network = self._backbone(name, key)
            for number in range(count // 2):
                source, target, *via = self._nodes(network, stops + 2)
                include = {"kind": "include", "nodes": via, "ordered": name == "ordered"}
                files.append(self._request(name, number, source, target, [include], "delay"))
        return files

    def large(self, side: int, resources: int) -> Path:
        """A grid whose cheap arcs use most. Each limit is halfway to the cheapest path's use."""
        grid, name = generator.grid(side, self._seed), f"large-{side}x{resources}"
        metrics = {"cost": self._random.integers(1, 101, grid.arcs)}
        for j in range(resources):
            noise = self._random.integers(-30, 31, grid.arcs)
            metrics[f"use_{j}"] = (101 - metrics["cost"] + noise).clip(1)
        network = self._network(name, grid, metrics)
        ends = network.nodes[0], network.nodes[-1]
        cheapest = self._best(network, *ends, "cost")
        limits = [
            at_most(use, (cheapest[use] + self._best(network, *ends, use)[use]) / 2)
            for use in [*metrics][1:]
        ]
        return self._request(name, 0, *ends, limits)

    def tight(self, count: int, plugin: str = "multipulse") -> list[Path]:
        """Six limits across a 24 x 24 grid, each 10% above the use of a path good in all six."""
        files = []
        for number in range(count):
            grid, name = generator.grid(24, self._seed + number), f"tight-{plugin}-{number}"
            metrics = {key: grid.metrics[key] for key in ("cost", *generator.METRICS)}
            metrics["all"] = np.sum([metrics[key] for key in generator.METRICS], axis=0)
            network = self._network(name, grid, metrics)
            ends = network.nodes[0], network.nodes[-1]
            used = self._best(network, *ends, "all")
            limits = [at_most(key, 1.1 * used[key], plugin=plugin) for key in generator.METRICS]
            files.append(self._request(name, 0, *ends, limits))
        return files

    def colours(self, count: int, plugin: str) -> list[Path]:
        """On 200 nodes: a waypoint on some route, and that route's delay and changes of colour."""
        random, self._random = self._random, np.random.default_rng(self._seed)  # alike by plugin
        network, files = self._backbone(plugin, "gabriel/200/1"), list[Path]()
        while len(files) < count:
            source, target = self._nodes(network, 2)
            weights = self._random.lognormal(0, 0.5, network.arcs) * network.metrics["delay"]
            weights *= np.where(network.metrics["colour"] == self._random.integers(3), 0.02, 1)
            model = acg.Network(network.nodes, network.tails, network.heads, {"cost": weights})
            arcs = list(self._host.solve(model, source, target).arcs or ())
            changes = int(np.count_nonzero(np.diff(network.metrics["colour"][arcs])))
            if len(arcs) < 14 or changes > 5:
                continue
            constraints: list[Json] = [
                {"kind": "example.colours", "metric": "colour", "max": changes, "plugin": plugin},
                {"kind": "include", "nodes": [network.nodes[network.heads[arcs[len(arcs) // 2]]]]},
                at_most("delay", network.metrics["delay"][arcs].sum()),
            ]
            files.append(self._request(plugin, len(files), source, target, constraints))
        self._random = random
        return files

    def _nodes(self, network: acg.Network, count: int) -> list[str]:
        return [str(node) for node in self._random.choice(len(network.nodes), count, replace=False)]

    def _best(
        self, network: acg.Network, source: object, target: object, metric: str
    ) -> dict[str, float]:
        """The totals of the shortest path in one metric."""
        arcs = list(self._host.solve(network, source, target, minimize=metric).arcs or ())
        return {name: float(values[arcs].sum()) for name, values in network.metrics.items()}

    def _backbone(self, name: str, key: str) -> acg.Network:
        """A topology from TopoHub, with the same values in both directions of a link."""
        real = acg.read_network(f"topohub:{key}")
        low, high = np.sort([real.tails, real.heads], axis=0)
        link = np.unique(low * len(real.nodes) + high, return_inverse=True)[1]
        metrics = {
            "cost": self._random.integers(1, 101, real.arcs)[link],
            "igp": self._random.choice(np.repeat([10, 20, 50, 100], [3, 2, 1, 1]), real.arcs)[link],
            "delay": (5 * real.metrics["dist"]).round().clip(1),
            "colour": self._random.integers(0, 3, real.arcs)[link],
        }
        return self._network(name, real, metrics)

    def _network(
        self, name: str, shape: acg.Network, metrics: Mapping[str, ArrayLike]
    ) -> acg.Network:
        columns = np.column_stack([shape.tails, shape.heads, *metrics.values()]).astype(int)
        with (self._folder / f"{name}.csv").open("w", newline="") as file:
            csv.writer(file).writerows([["source", "target", *metrics], *columns.tolist()])
        names = [str(node) for node in range(len(shape.nodes))]
        return acg.Network(names, shape.tails, shape.heads, metrics)

    def _request(
        self,
        network: str,
        number: int,
        source: object,
        target: object,
        constraints: Sequence[Json],
        minimize: str = "cost",
    ) -> Path:
        request = {"network": f"{network}.csv", "source": source, "target": target}
        file = self._folder / f"{network}-{number}.json"
        file.write_text(json.dumps({**request, "minimize": minimize, "constraints": constraints}))
        return file
