"""Several routes between two nodes, each of which all of its atomics accept.

router.py        the cheapest accepted route under a prefix and bans: all that the others ask
alternatives.py  the K cheapest
pair_search.py   two that share no risk: the steps that lead to a proof
pairs.py         the problem, and the best pair so far
pair_tree.py     the branching on risks and prefixes
pair_prices.py   Lagrangian prices on links and nodes, which bound the total cost of a pair
bands.py         the branching on a metric in which the two may differ only so much
risks.py         links, nodes and shared risk groups as sets of arcs
"""
