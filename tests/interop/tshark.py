"""Wireshark's reading of PCEP messages. Each is the values of its fields, by name."""

import subprocess
from xml.etree import ElementTree


def messages_in(packet):
    """Anything that is malformed, or draws an expert's note, is under "amiss"."""
    at = float(packet.find(".//field[@name='frame.time_epoch']").get("show"))
    malformed = packet.findall("proto[@name='_ws.malformed']")
    for message in packet.findall("proto[@name='pcep']"):
        fields = {"at": at}
        for field in (*message.iter(), *malformed):
            if (name := field.get("name", "")).startswith("_ws."):
                fields["amiss"] = field.get("showname")
            elif name.startswith("pcep."):
                fields.setdefault(name.removeprefix("pcep."), []).append(field.get("show"))
        yield fields


def decode(messages, folder):
    dump, capture = folder / "pcep.txt", folder / "pcep.pcapng"
    dump.write_text("".join(f"000000 {message.hex(' ')}\n" for message in messages))
    subprocess.run(["text2pcap", "-q", "-T", "4189,50000", dump, capture], check=True, timeout=60)
    command = ["tshark", "-n", "-r", capture, "-T", "pdml"]
    pdml = subprocess.run(command, check=True, capture_output=True, timeout=240).stdout
    decoded = [fields for packet in ElementTree.fromstring(pdml) for fields in messages_in(packet)]
    assert len(decoded) == len(messages)
    assert not [fields for fields in decoded if "amiss" in fields]
    return decoded


def follow(pdml_lines):
    """The messages of a capture that is still running."""
    parser = ElementTree.XMLPullParser()
    for line in pdml_lines:
        parser.feed(line)
        for _, element in parser.read_events():
            if element.tag == "packet":
                yield from messages_in(element)
