"""One route for each of many demands, which share the capacity of the links.

strategy.py    the order of the steps
traffic.py     the demands as arrays, and a routing of them
incumbent.py   the best placement so far, and what is proven
goals.py       what is minimised: cost, utilisation, or the bandwidth left out
pricing.py     each demand's cheapest accepted route under the links' prices
master.py      the LP over routings, and the integer program over routes, in CVXPY
generation.py  column generation, and its Lagrangian bound
rerouting.py   the heuristic that moves one demand at a time
negotiation.py the one that has large demands make way for each other
exhaustive.py  the search that proves a small placement
"""
