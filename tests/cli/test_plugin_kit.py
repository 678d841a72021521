"""`acg plugins check` and `acg plugins new`."""

import site
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

import acg_host as acg
from acg_host.sdk.conformance import check
from acg_host.sdk.scaffold import scaffold
from tests.sdk import broken
from tests.sdk.serving import serving
from tests.support import run_acg


def test_a_failure_exits_with_4_and_shows_the_case():
    done = run_acg("plugins", "check", f"python {broken.__file__} SecondBest")
    assert done.returncode == 4
    assert "FAILED   plain cases" in done.stdout
    assert "arc  from  to  cost  values 1" in done.stdout


def test_a_sample_that_cannot_be_read_exits_with_2():
    done = run_acg("plugins", "check", "multipulse", "--sample", "{kind: [")
    assert done.returncode == 2
    assert "--sample" in done.stderr


def test_a_misspelt_name_gets_a_suggestion():
    with pytest.raises(acg.InputError, match='Did you mean "multipulse"'):
        check("multipuls")


@pytest.mark.parametrize(
    ("samples", "words"),
    [
        ([], 'needs sample parameters.*"kind": "acme.multiple"'),
        ([{"kind": "acme.multipel"}], 'Did you mean "acme.multiple"'),
        ([{"step": 2}], "has no kind"),
        ([{"kind": "acme.multiple", "max": "x"}], "not a number"),
        ([{"kind": "acme.multiple", "nodes": ["Ulm"]}], "positions from 0 to 4"),
        ([{"kind": "acme.multiple", "link_attributes": {"colour": ["red", 1]}}], "to draw from"),
    ],
)
def test_missing_or_bad_samples_are_bad_input(samples, words):
    with serving(broken.Multiples) as address, pytest.raises(acg.InputError, match=words):
        check(address, samples=samples)


@pytest.mark.parametrize(
    ("folder", "name", "module"),
    [("Acme Router", "acme-router", "acme_router"), ("numpy", "numpy", "numpy_plugin")],
)
def test_a_new_plugin_is_named_after_its_folder(tmp_path, folder, name, module):
    files = scaffold(tmp_path / folder)
    project = tomllib.loads((tmp_path / folder / "pyproject.toml").read_text())["project"]
    assert project["entry-points"] == {"acg_host.plugins": {name: module}}
    assert {f"{module}.py", f"test_{module}.py"} <= {file.name for file in files}


def test_a_new_plugin_overwrites_nothing(tmp_path):
    (tmp_path / "links.csv").write_text("mine")
    with pytest.raises(acg.InputError, match=r"already has links\.csv"):
        scaffold(tmp_path)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["mine"]


@pytest.mark.parametrize(("folder", "words"), [("3d", "a letter"), ("file/x", "cannot be written")])
def test_a_folder_that_cannot_be_used_is_bad_input(tmp_path, folder, words):
    (tmp_path / "file").touch()
    with pytest.raises(acg.InputError, match=words):
        scaffold(tmp_path / folder)


def test_a_new_plugins_copy_of_the_sdk_is_whole_and_needs_only_what_it_declares(tmp_path):
    scaffold(folder := tmp_path / "acme")
    code = (
        "import sys; sys.path[:0] = sys.argv[1:]; import acme, acg_host.sdk.service, grpc_health;"
        "print(*(getattr(module, '__file__', '') for module in list(sys.modules.values())))"
    )
    packages = Path(site.getsitepackages()[0])
    command = [sys.executable, "-S", "-I", "-c", code, folder, folder / "vendored_sdk", packages]
    files = [Path(file) for file in subprocess.check_output(command, text=True).split()]
    assert all(file.is_relative_to(folder) for file in files if "acg_host" in file.parts)
    used = {file.relative_to(packages).parts[0] for file in files if file.is_relative_to(packages)}
    assert {name for name in used if "grpc" not in name} <= {
        "google",
        "numpy",
        "typing_extensions.py",
    }
    project = tomllib.loads((folder / "pyproject.toml").read_text())["project"]
    assert not any("acg" in requirement for requirement in project["dependencies"])
