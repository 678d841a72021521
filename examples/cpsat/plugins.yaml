# `make -C plugins cpsat` creates this environment.
plugins:
  - name: cpsat
    command: ../../build/cpsat/bin/python cpsat.py
