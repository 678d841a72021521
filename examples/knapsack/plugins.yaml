plugins:
  - {name: capacity, command: python capacity.py}
  - {name: conflicts, command: python conflicts.py}
