"""Measurements of the product, each a module with a function `run`."""
