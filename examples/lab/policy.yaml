rules:
  - match: {endpoint: 192.0.2.5}
    constraints:
      - {kind: acme.sovereignty, region: eu}
