name: every kind
network: links.csv
directed: false
source: A
target: D
minimize: igp
constraints:
  - {kind: bound, metric: delay, min: 1, max: 9, plugin: multipulse}
  - {kind: loss, metric: loss, max: 0.01}
  - {kind: include, nodes: [B, C], ordered: true}
  - {kind: exclude, nodes: [E], links: [[A, C]], srlgs: [17]}
  - {kind: bandwidth, min: 10}
  - {kind: affinity, exclude_any: 0x4, include_any: 0x3, include_all: 1}
  - {kind: sr_labels, metric: igp, max: 3}
