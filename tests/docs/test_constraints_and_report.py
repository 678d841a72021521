"""The examples of docs/constraints.md and docs/report.md, run as they are written."""

import re
import shlex
import shutil
import subprocess
import sys
from xml.etree import ElementTree

import pytest
import yaml

import acg_host as acg
from acg_host.cli.constraint_flags import ConstraintFlags
from acg_host.formats import constraint_from
from tests.support import ROOT, run_acg

TEXT = "".join(
    (ROOT / "docs" / page).read_text("utf-8") for page in ("constraints.md", "report.md")
)
FORMS = re.findall(r"^\| `(\{kind.*?)` \| `(.*?)` \|(?: `(.*?)` \|)?", TEXT, re.MULTILINE)
FLAGS = {"max": "maxima", "min": "minima", "bandwidth": "bandwidths", "labels": "labels"}
FLAGS |= {"via": "via", "avoid": "avoid", "avoid-link": "avoid_links", "avoid-srlg": "avoid_srlgs"}
SESSIONS = dict(re.findall(r"```console\n\$ (.*)\n([^`]*)```", TEXT))


@pytest.mark.parametrize(("written", "python", "flags"), FORMS)
def test_the_forms_of_a_constraint_are_the_same(written, python, flags):
    constraint = eval(python, {"acg": acg})
    assert constraint_from(yaml.safe_load(written), "") == constraint
    if flags:
        given = {key: re.findall(rf"--{flag} (\S+)", flags) for flag, key in FLAGS.items()}
        network = acg.Network("AB", [0], [1], {"igp": [1], "delay_ms": [1]})
        assert ConstraintFlags(**given, ordered="--ordered" in flags).on(network) == [constraint]


def test_every_kind_is_documented():
    documented = {type(eval(python, {"acg": acg})) for _, python, _ in FORMS}
    kinds = ("Bound", "Loss", "Include", "Exclude", "Bandwidth", "Affinity", "SrLabels", "Custom")
    assert documented == {getattr(acg, kind) for kind in kinds}


@pytest.mark.parametrize("command", [line for line in SESSIONS if line.startswith("acg ")])
def test_a_command_prints_what_is_shown(command, tmp_path):
    (tmp_path / "examples").mkdir()
    shutil.copy(ROOT / "examples" / "backbone.yaml", tmp_path / "examples")
    printed = run_acg(*shlex.split(command)[1:], cwd=tmp_path).stdout
    for part in SESSIONS[command].split("...\n"):
        assert part in printed


def test_the_picture_is_what_its_command_draws():
    (command,) = [line for line in SESSIONS if line.startswith("python ")]
    _, *arguments, _, file = shlex.split(command)
    drawn = subprocess.run([sys.executable, *arguments], cwd=ROOT, capture_output=True, check=True)
    assert ElementTree.fromstring(drawn.stdout).tag.endswith("svg")
    assert drawn.stdout == (ROOT / file).read_bytes(), f"Run: {command}"
