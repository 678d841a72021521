import pytest

from tests.runtime.faults.rig import Script
from tests.support import wait_until


@pytest.fixture
def script(tmp_path):
    """Also fails the test if a process of the faulty plugin outlives it."""
    script = Script(tmp_path / "faulty")
    yield script
    assert wait_until(lambda: not script.living())
