# A standby tunnel from Hamburg to Dresden over the fewest links. Its delay must stay near that of
# the working circuit, it must pass a scrubbing centre in Frankfurt, and the head-end router can push
# three labels. No bundled plugin takes all three constraints, and each of them changes the answer.
#
# The network is germany50 from SNDlib (S. Orlowski, R. Wessäly, M. Pióro and A. Tomaszewski), as
# packaged in TopoHub (P. Jurkiewicz). It has no IGP weights, so link lengths stand in for them.
network: topohub:sndlib/germany50
source: Hamburg
target: Dresden
minimize: hops
constraints:
  - {kind: bound, metric: delay, min: 5, max: 5.5}  # in ms, derived from the lengths
  - {kind: include, nodes: [Frankfurt]}
  - {kind: sr_labels, metric: distance, max: 3}
