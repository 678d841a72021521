plugins:
  - name: legacy
    command: python wrapper.py
