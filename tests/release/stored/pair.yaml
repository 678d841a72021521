network: links.csv
directed: false
column: {latency: delay}
where: {affinity: "1"}
source: A
target: D
minimize: igp
disjoint: link
working_first: true
max_difference: {latency: 6}
working_constraints:
  - {kind: bound, metric: hops, max: 2}
backup_constraints:
  - {kind: include, nodes: [B]}
