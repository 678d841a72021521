import signal
from pathlib import Path

import pytest

import acg_host as acg
from acg_host.search.tree import prefix_tree, screened_tree
from tests.support import ROOT

pytest_plugins = ["tests.service.fixtures"]  # the command line and the cluster use them too


def pytest_configure():
    """A background job ignores SIGINT, and the commands that get Ctrl-C would inherit that."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session", autouse=True)
def _state_folder(tmp_path_factory):
    """Where a gateway keeps its budgets, in place of the home folder."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_STATE_HOME", str(tmp_path_factory.mktemp("state")))
        yield


@pytest.fixture(scope="session")
def data() -> Path:
    """The public data sets, which are not part of the project."""
    folder = ROOT.parent / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the public data sets are not in ../shared/data")
    return folder


@pytest.fixture(scope="session")
def host():
    """One host with the bundled plugins, warm for all tests."""
    with acg.Host() as host:
        yield host


@pytest.fixture
def level_by_level(monkeypatch):
    """`auto` would go through most of a tiny tree by itself, and ask the atomics very little."""
    monkeypatch.setattr(prefix_tree, "_MOST_LEVELS", 0)
    monkeypatch.setattr(screened_tree, "_LEAST_PREFIXES", 0)
    monkeypatch.setattr(screened_tree, "_LEAST_NODES", 2)
