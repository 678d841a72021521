"""The bundled plugins have no way in that a vendor lacks."""

import ast

import pytest

from acg_host import sdk
from acg_host.sdk.service import declared
from tests.support import ROOT

SOURCES = sorted((ROOT / "plugins" / "acg_plugins").glob("*.py*"))


@pytest.mark.parametrize("file", SOURCES, ids=lambda file: file.name)
def test_a_bundled_plugin_uses_only_public_names(file):
    private = {name for base in (sdk.BatchAtomic, sdk.Budget(0)) for name in dir(base)}
    private = {name for name in private if name.startswith("_") and not name.endswith("__")}
    for node in ast.walk(ast.parse(file.read_text())):
        if isinstance(node, ast.ImportFrom) and node.module.startswith("acg_host"):
            assert node.module == "acg_host.sdk"
            assert {alias.name for alias in node.names} <= {*sdk.__all__}
        elif isinstance(node, ast.Import):
            assert not any(alias.name.startswith("acg_host") for alias in node.names)
        elif isinstance(node, ast.Attribute):
            assert node.attr not in private


def test_a_plain_atomics_own_batch_methods_are_left_alone():
    class Plain(sdk.Atomic):
        declaration = sdk.Declaration("plain", [sdk.Kind("bound")])

        def check_batch(self):
            raise AssertionError

    assert "check" not in declared(Plain).abilities
