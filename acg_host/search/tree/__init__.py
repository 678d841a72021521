"""Branching: on the next arc of a path, or on one element of a tree or subset."""
