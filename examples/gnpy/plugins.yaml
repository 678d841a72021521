# `make -C plugins gnpy` creates this environment.
plugins:
  - name: gnpy
    command: ../../build/gnpy/bin/python gsnr.py
    names: true
    patience: 300   # it designs the network and measures each link before it listens
