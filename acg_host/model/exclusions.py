"""The arcs that the name of a link or of a shared risk group stands for."""

import re
from collections import defaultdict
from collections.abc import Hashable, Sequence

import numpy as np

from acg_host.model.arrays import Flags, cached_by_identity
from acg_host.model.errors import InputError, suggest
from acg_host.model.network import Network

_NO_GROUPS = 'It has none at all. Name their column, as in --column srlg="Duct".'


def arcs_of(network: Network, link: Sequence[Hashable]) -> Flags:
    """A link is its name, or its two ends."""
    return _arcs_named(network, link) if isinstance(link, str) else _between(network, *link)


def _between(network: Network, one: Hashable, other: Hashable) -> Flags:
    tails, heads, a, b = network.tails, network.heads, network.node(one), network.node(other)
    between: Flags = (tails == a) & (heads == b) | (tails == b) & (heads == a)
    if not between.any():
        raise InputError(
            f'{network.name} has no link between "{one}" and "{other}". '
            "Name two neighbouring nodes."
        )
    return between


def _arcs_named(network: Network, name: str) -> Flags:
    named = np.array([link == name for link in network.link_names], bool)
    if not name or not named.any():
        advice = f"{suggest(name, network.link_names)} Or give" if len(named) else "Give"
        raise InputError(
            f'{network.name} has no link "{name}". {advice} its two end nodes: A,B in a flag, '
            "and otherwise a list of pairs."
        )
    return named.repeat(network.arcs_per_link)


@cached_by_identity
def _lookalikes(network: Network) -> dict[str, list[str]]:
    """For each word or name in lower case, the groups that hold it or are called so."""
    found = defaultdict(list)
    for name in network.srlgs:
        folded = name.casefold()
        bare = re.sub(r"^(srlg[-_:#]?)?0*(?=\d)", "", folded)  # SRLG-017 may be 17
        for key in {folded, bare, *re.split(r"[\s/+&]+", folded)}:
            found[key].append(name)
    return found


def groups_called(network: Network, name: str) -> list[str]:
    """The group of this name. Failing that, those in another letter case or with it as a word."""
    if name in network.srlgs:
        return [name]
    if not (groups := _lookalikes(network).get(" ".join(name.casefold().split()))):
        advice = suggest(name, network.srlgs) if network.srlgs else _NO_GROUPS
        raise InputError(f'{network.name} has no SRLG "{name}". {advice}')
    return groups


def doubts_about(network: Network, links: Sequence[object], srlgs: Sequence[object]) -> list[str]:
    doubts = [doubt for name in srlgs if (doubt := _doubt_about(network, str(name)))]
    if len(links) == 2 and all(isinstance(link, str) and network.has_node(link) for link in links):
        doubts.append(
            f'"{links[0]}" and "{links[1]}" were taken as the names of two links. For the link '
            "between the nodes of those names, give them as one pair."
        )
    return doubts


def _doubt_about(network: Network, name: str) -> str | None:
    """A warning, if the file may mean other links by this name than those that were excluded."""
    if name not in network.srlgs:
        taken = ", ".join(f'"{group}"' for group in groups_called(network, name)[:5])
        return f'No SRLG is called just "{name}", so it was taken to mean {taken}.'
    members = network.srlgs[name]
    others = (group for group in _lookalikes(network)[name.casefold()] if group != name)
    other = next((o for o in others if not np.isin(network.srlgs[o], members).all()), None)
    return other and (
        f'The SRLG "{other}" was taken as another group than "{name}". If it is not, spell them '
        "alike and put | between the groups of a link."
    )
