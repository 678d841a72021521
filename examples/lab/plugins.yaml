plugins:
  - {name: acme, command: python sovereignty.py, names: true}
