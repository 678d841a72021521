network: links.csv
objective: utilisation
capacity: bandwidth
constraints: [{kind: bound, metric: hops, max: 3}]
demands:
  - {name: video, source: A, target: C, bandwidth: 6}
  - source: A
    target: D
    bandwidth: 2
    constraints: [{kind: exclude, nodes: [C]}]
