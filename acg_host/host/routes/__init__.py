"""Requests for alternatives or a disjoint pair, from their plans to their results."""
