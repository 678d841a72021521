network: links.csv
source: A
target: D
constraints:
  - {kind: acme.region, plugin: acme, region: eu}
