"""docs/pce.md against the product. `make interop` runs its first example, which needs root."""

import re

from acg_host.pce.policy import read_policy
from tests.pce.rig import Running
from tests.support import ROOT, blocks

PAGE, LAB = (ROOT / "docs" / "pce.md").read_text("utf-8"), ROOT / "examples" / "lab"


def test_the_examples_are_the_labs_files_and_policies(tmp_path):
    first, second = blocks("yaml", PAGE)
    assert first == (LAB / "policy.yaml").read_text()
    (conf,) = blocks("text", PAGE)
    assert " ".join(conf.split()) in " ".join((LAB / "pathd.conf").read_text().split())
    (file := tmp_path / "policy.yaml").write_text(second)
    (rule,) = read_policy(file)
    assert rule.names.match("GOLD-main")


def test_the_series_are_those_that_are_listed(host, tmp_path):
    pce = Running(host, tmp_path)
    try:
        served = set(re.findall(r"^# TYPE acg_pce_(\w+)", pce.get("/metrics"), re.M))
    finally:
        pce.stop()
    cells = re.findall(r"^\| (`.*?`) \|", PAGE.partition("## Watching it")[2], re.M)
    listed = set(re.findall(r"\w+", " ".join(cells)))
    assert listed == {name for name in served if not name.endswith("_created")}
