# The quickest tunnel from Hamburg to Dresden that passes a scrubbing centre in Frankfurt, crosses
# at most nine links, and fits a head-end router that can push three labels. No bundled plugin
# takes all three constraints, and without any one of them the answer is another route.
#
# The network is germany50 from SNDlib (S. Orlowski, R. Wessäly, M. Pióro and A. Tomaszewski), as
# packaged in TopoHub (P. Jurkiewicz). It has no IGP weights, so link lengths stand in for them.
network: topohub:sndlib/germany50
source: Hamburg
target: Dresden
minimize: delay  # in ms, derived from the lengths
constraints:
  - {kind: bound, metric: hops, max: 9}
  - {kind: include, nodes: [Frankfurt]}
  - {kind: sr_labels, metric: distance, max: 3}
