network: links.csv
source: Lisbon
target: Vienna
minimize: cost
constraints:
  - {kind: bound, metric: load, max: 25}                       # the operator's own
  - {kind: bound, metric: latency, max: 36, plugin: carrier}   # not in links.csv
  - {kind: compliance.cleared, level: 2, plugin: compliance}
