network: links.csv
source: A
target: E
minimize: cost
constraints:
  - {kind: bound, metric: delay, max: 10, plugin: legacy}
  - {kind: bound, metric: jitter, max: 12}
