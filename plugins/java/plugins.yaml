# `make -C plugins java` builds the program.
plugins:
  - name: samcra
    command: java -XX:TieredStopAtLevel=1 -jar ../../build/java/samcra.jar
    patience: 120   # a virtual machine starts slowly on a busy computer
