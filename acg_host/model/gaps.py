"""Links that lack a metric, where they are to be left out instead of being an error."""

import copy
from collections.abc import Iterable, Mapping

import numpy as np

from acg_host.model.arrays import Flags, Floats, frozen
from acg_host.model.network import Network
from acg_host.model.numbers import LARGEST


def gaps_in(values: Floats) -> Flags:
    return ~((values >= 0) & (values <= LARGEST))


def with_metrics(network: Network, by_arc: Mapping[str, Floats]) -> Network:
    """A copy that has these too, and the same topology for the plugins."""
    _ = network.topology
    other = copy.copy(network)
    vars(other).pop("_spellings", None)
    other.metrics = network.metrics | {key: frozen(by_arc[key], np.float64) for key in by_arc}
    other._usable = network._usable - by_arc.keys()
    return other


def out_of_reach(weights: Floats, unused: Flags) -> Floats:
    """Weights of an IGP whose shortest paths keep off the unused arcs."""
    return np.where(unused, min(weights[~unused].sum() + 1, LARGEST), weights)


def filled(network: Network, metrics: Iterable[str]) -> tuple[Network, dict[str, Flags]]:
    """The network with stand-ins in the gaps of these metrics, and the arcs that have one."""
    found = {key: gaps_in(network.metrics[key]) for key in metrics if key in network.metrics}
    gaps = {key: arcs for key, arcs in found.items() if arcs.any()}
    stand_ins = {key: np.where(arcs, 0, network.metrics[key]) for key, arcs in gaps.items()}
    if (igp := network.metric_name("igp")) in gaps:
        stand_ins[igp] = out_of_reach(stand_ins[igp], gaps[igp])
    return with_metrics(network, stand_ins) if gaps else network, gaps
