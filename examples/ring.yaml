network: ring.csv
directed: false
source: Ams
target: Lyo
constraints:
  - {kind: bound, metric: delay, max: 18}
  - {kind: include, nodes: [Bru]}
  - {kind: bound, metric: hops, min: 4}
