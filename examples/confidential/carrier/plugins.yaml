plugins:
  - name: carrier
    command: python carrier.py
    names: true
    settings: {table: latency.csv}
