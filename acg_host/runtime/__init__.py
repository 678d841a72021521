"""Plugins as processes: finding, launching, dialling, supervising and calling them."""
