network: ring.csv
structure: spanning_tree
root: Fra
constraints:
  - {kind: degree, max: 2}
  - {kind: subtree_capacity, max: 3}
