"""Wireshark's reading of PCEP messages."""

import subprocess
from xml.etree import ElementTree


def decode(messages, folder):
    """For each message, the values of its fields by name. Anything amiss fails the test."""
    dump, capture = folder / "pcep.txt", folder / "pcep.pcapng"
    dump.write_text("".join(f"000000 {message.hex(' ')}\n" for message in messages))
    subprocess.run(["text2pcap", "-q", "-T", "4189,50000", dump, capture], check=True, timeout=60)
    command = ["tshark", "-n", "-r", capture, "-T", "pdml"]
    pdml = subprocess.run(command, check=True, capture_output=True, timeout=120).stdout
    decoded = []
    for packet in ElementTree.fromstring(pdml):
        fields = {}
        for field in packet.iter():
            name = field.get("name", "")
            assert not name.startswith("_ws."), field.get(
                "showname"
            )  # malformed, or an expert's note
            if name.startswith("pcep."):
                fields.setdefault(name.removeprefix("pcep."), []).append(field.get("show"))
        decoded.append(fields)
    assert len(decoded) == len(messages)
    return decoded
