network: links.csv
source: A
target: E
minimize: cost
constraints:
  - {kind: bound, metric: delay, min: 7, max: 9, plugin: cpsat}
  - {kind: include, nodes: [B]}
