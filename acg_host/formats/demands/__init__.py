"""Traffic matrices: request tables, REPETITA's demands files, and those in SNDlib's networks."""
