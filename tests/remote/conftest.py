from tests.faults.conftest import script

__all__ = ["script"]
