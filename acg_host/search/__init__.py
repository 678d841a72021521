"""Atomic Column Generation. The search sees atomics through one Protocol, never gRPC.

strategies.py   how master and tree are combined: auto, paper, root
auto.py         the shares of time that `auto` gives each method
elimination.py  striking out arcs that no better path can use
master/         ACG-M-RL and its generic forms, the pricing round, and ACG-Solve
tree/           Algorithms 1 and 2 for paths; branch and price for trees and subsets
early/          routes from short searches of parts of the network
routes/         alternatives and disjoint pairs
placement/      a route for each demand of a traffic matrix
structures/     what the host knows of paths, spanning trees and subsets by itself
checking/       the inspection of all that plugins return
"""
