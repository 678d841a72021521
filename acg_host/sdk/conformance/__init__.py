"""The conformance kit: exercises all that a plugin declares, against enumeration.

from acg_host.sdk.conformance import check

def test_conforms():
    check("python my_plugin.py", samples=[{"kind": "acme.x", "max": 3}])
"""

from acg_host.sdk.conformance.kit import check
from acg_host.sdk.conformance.outcomes import Nonconformance, Outcome

__all__ = ["Nonconformance", "Outcome", "check"]
