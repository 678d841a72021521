rules:
  - match: {headend: [A, 192.0.2.0/30], endpoint: 192.0.2.5, name: "GOLD-*"}
    constraints:
      - {kind: bound, metric: delay, max: 8ms}
      - {kind: acme.region, region: eu}
