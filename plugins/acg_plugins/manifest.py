"""What the bundled plugins take, so that the host launches only those that a request needs."""

from typing import Final

from acg_host.sdk import Declaration, Kind

_QUERIES: Final = ("prefix", "banned", "budget", "resume")
_PATHS: Final = (*_QUERIES, "arc_bounds", "prefix_bounds")

MULTIPULSE = Declaration(
    "multipulse", [Kind("bound"), Kind("include")], exact=True, abilities=_PATHS
)
LARAC = Declaration("larac", [Kind("bound", upper_only=True)], exact=False, abilities=_PATHS)
NODE_INCLUSION = Declaration("node-inclusion", [Kind("include")], exact=True, abilities=_PATHS)
SEGMENT_ROUTING = Declaration(
    "segment-routing",
    [Kind("sr_labels", max_count=1), Kind("bound", upper_only=True), Kind("include")],
    exact=True,
    abilities=(*_QUERIES, "arc_bounds"),  # no table bounds the labels that are yet to come
)
DEGREE_LIMIT, SUBTREE_CAPACITY = (
    Declaration(
        name,
        [Kind(kind, upper_only=True)],
        exact=True,
        abilities=(*_QUERIES, "negative_costs"),
        structures=["spanning_tree"],
    )
    for name, kind in [("degree-limit", "degree"), ("subtree-capacity", "subtree_capacity")]
)

BUNDLED = {
    "acg_plugins.multipulse": MULTIPULSE,
    "acg_plugins.larac": LARAC,
    "acg_plugins.node_inclusion": NODE_INCLUSION,
    "acg_plugins.segment_routing": SEGMENT_ROUTING,
    "acg_plugins.degree_limit": DEGREE_LIMIT,
    "acg_plugins.subtree_capacity": SUBTREE_CAPACITY,
}
