# SAMCRA keeps the delay, and knows neither waypoints nor labels. The network is SNDlib's germany50.
network: topohub:sndlib/germany50
source: Dresden
target: Fulda
minimize: hops
constraints:
  - {kind: bound, metric: delay, max: 4.1, plugin: samcra}   # in ms
  - {kind: include, nodes: [Kaiserslautern]}
  - {kind: sr_labels, metric: distance, max: 3}
