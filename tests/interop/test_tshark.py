"""tshark decodes what the PCE sends, with the values that were meant."""

from acg_host.pce.pcep.opening import Timers, write_open
from tests.interop.tshark import decode


def test_the_open(tmp_path):
    (opening,) = decode([write_open(Timers(30, 120), 1)], tmp_path)
    assert opening["obj.open.deadtime"] == ["120"]
    assert opening["pst_capability.pst"] == ["0", "1"]
    assert opening["stateful-pce-capability.lsp-instantiation"] == ["0"]
