from concurrent.futures import ThreadPoolExecutor

import pytest

import acg_host as acg
from acg_host.contract.host_pb2_grpc import HostStub
from acg_host.runtime.dial import open_channel
from tests.service.rig import GATE, Gate, served
from tests.support import plugins_file


@pytest.fixture(scope="session")
def plugins(tmp_path_factory):
    return plugins_file(tmp_path_factory.mktemp("plugins"), GATE | {"patience": 60})


@pytest.fixture(scope="session")
def gated_host(plugins):
    with acg.Host(plugins) as host:
        yield host


@pytest.fixture
def server(gated_host):
    with served(gated_host) as server:
        yield server


@pytest.fixture
def client(server):
    with acg.Client(server.address) as client:
        yield client


@pytest.fixture
def stub(server):
    with open_channel(server.address) as channel:
        yield HostStub(channel)


@pytest.fixture
def gate(tmp_path):
    gate = Gate(tmp_path)
    yield gate
    gate.open()


@pytest.fixture
def threads(gate):
    with ThreadPoolExecutor(16) as pool:
        yield pool
        gate.open()
