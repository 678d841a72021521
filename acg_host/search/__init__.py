"""Atomic Column Generation. The search sees atomics through one Protocol, never gRPC.

strategies.py   how master and tree are combined: auto, paper, root
master/         ACG-M-RL and its generic forms, the pricing round, and ACG-Solve
tree/           Algorithms 1 and 2 for paths; branch and price for trees and subsets
structures/     what the host knows of paths, spanning trees and subsets by itself
checking/       the inspection of all that plugins return
"""
