plugins:
  - name: compliance
    command: python compliance.py
    names: true
    settings: {table: clearances.csv}
