"""Atomic Column Generation. The search sees atomics through one Protocol, never gRPC.

strategies.py          how master and tree are combined: auto, paper, root
master.py              the linear master, ACG-M-RL and its generic forms
column_generation.py   the pricing round and the Lagrangian bound: ACG-Solve
tree.py                Algorithm 1 (Tree.wave) and Algorithm 2 (Tree._update), for paths
branch_and_price.py    branching on x, for trees and subsets
"""
