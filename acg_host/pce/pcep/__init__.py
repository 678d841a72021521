"""PCEP from bytes and to bytes. Nothing here does I/O, or knows of a network."""
