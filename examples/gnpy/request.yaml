network: ../../build/gnpy/coronet.csv   # `make -C plugins gnpy` writes it
directed: false
source: Chicago
target: Dallas
minimize: hops
disjoint: node
constraints:
  - {kind: gnpy.gsnr, min: 14.5}
  - {kind: bound, metric: distance, max: 4500}   # in km
