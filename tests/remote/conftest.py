from tests.runtime.faults.conftest import script

__all__ = ["script"]
