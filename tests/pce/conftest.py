import pytest

from tests.pce.rig import Running


@pytest.fixture
def start(host, tmp_path):
    """Starts a PCE, by default on the six routers and with the bundled plugins."""
    started = []

    def start(ted=None, host=host, **settings):
        started.append(Running(host, tmp_path, ted, **settings))
        return started[-1]

    yield start
    for running in started:
        running.stop()


@pytest.fixture
def pce(start):
    return start()


@pytest.fixture
def router(pce):
    return pce.router()
