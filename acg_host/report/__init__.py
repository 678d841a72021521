"""The page of `acg solve --report`: one HTML file that needs no network and no script."""

from acg_host.report.page import Report, picture

__all__ = ["Report", "picture"]
