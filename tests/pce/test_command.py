"""The command, its flags, and TCP-MD5."""

import signal
import socket
import struct
from ipaddress import ip_network

import pytest
from typer.testing import CliRunner

import acg_host as acg
from acg_host.cli.app import app
from acg_host.pce.listening import read_md5_keys
from tests.pce import wire
from tests.pce.command import acg_pce
from tests.pce.networks import BY_2, database, write
from tests.pce.rig import Router


def test_it_serves_its_peers_with_its_log_unread_and_closes_on_sigterm(tmp_path):
    command = f"cat '{write(tmp_path / 'ted.json', database())}'"
    with acg_pce("--ted-command", command, "--peer", "127.0.0.2", "127.0.3.0/24") as process:
        assert Router(process.port, "127.0.0.1").receive() is None
        routers = [Router(process.port, address).open() for address in ("127.0.0.2", "127.0.3.3")]
        assert routers[0].ask().hops == BY_2
        routers[0].report(1, [], name="a\nb\x1b[2J")
        assert routers[0].receive().hops == BY_2
        for number in range(1, 251):  # whose lines are more than a pipe holds
            routers[1].report(number, [], name="long" * 60)
        assert all(routers[1].receive().hops == BY_2 for _ in range(250))
        process.send_signal(signal.SIGTERM)
        assert [router.receive().close_reason for router in routers] == [1, 1]
        assert process.wait(30) == 0
        log = process.stderr.read()
    assert r"LSP 1 (a\nb\x1b[2J), 192.0.2.1 to 192.0.2.6: it has no route. Updated to r1" in log
    assert "request 1, 192.0.2.1 to 192.0.2.6: r1 r2 r6 as [16006], igp 20, optimal\n" in log
    assert "Traceback" not in log


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ([], "Give one network"),
        (["ted.json", "--ted-command", "true"], "Give one network"),
        (["missing.json"], "Cannot read missing.json"),
        (["plain.csv"], "has no addresses"),
        (["--ted-command", "exit 7"], "failed with status 7"),
        (["ted.json", "--ted-interval", "1"], "belongs to --ted-command"),
        (["ted.json", "--peer", "r1"], "no address or prefix"),
        (["ted.json", "--listen", "4189"], "is not an address"),
        (["ted.json", "--time-limit", "0"], "above 0"),
        (["ted.json", "--metrics", "0.0.0.0:0"], "Give --insecure too"),
    ],
)
def test_bad_arguments_are_reported_before_anything_starts(
    tmp_path, monkeypatch, arguments, complaint
):
    monkeypatch.chdir(tmp_path)
    write(tmp_path / "ted.json", database())
    (tmp_path / "plain.csv").write_text("source,target\na,b\n")
    with pytest.raises(acg.InputError, match=complaint):
        CliRunner().invoke(app, ["pce", *arguments], catch_exceptions=False)


def test_a_key_is_for_all_peers_or_for_those_before_it(tmp_path):
    everyone, one = ip_network("127.0.0.0/8"), ip_network("127.0.0.5")
    (file := tmp_path / "keys").write_text("open sesame\n\n127.0.0.5  its own\n")
    assert read_md5_keys(file, [everyone]) == {everyone: b"open sesame", one: b"its own"}
    for text, complaint in (
        ("x" * 81, "line 1: a key has at most 80"),
        ("a\nb", "line 2: .*second"),
    ):
        file.write_text(text)
        with pytest.raises(acg.InputError, match=complaint):
            read_md5_keys(file, [everyone])


def test_with_tcp_md5_only_a_router_that_has_the_key_connects(start):
    try:
        pce = start(md5_keys={ip_network("127.0.0.0/24"): b"secret"})
    except acg.InputError as error:
        pytest.skip(str(error))

    def first_bytes(key, seconds):
        with socket.socket() as client:
            peer = struct.pack("H2x4s", socket.AF_INET, socket.inet_aton("127.0.0.1"))
            if key:
                client.setsockopt(
                    socket.IPPROTO_TCP, 14, struct.pack("128s2xH4x80s", peer, len(key), key)
                )
            client.settimeout(seconds)
            client.connect(("127.0.0.1", pce.port))
            return client.recv(2)

    assert first_bytes(b"secret", 30) == bytes([0x20, wire.OPEN])
    for key in (b"wrong", None):
        with pytest.raises(TimeoutError):
            first_bytes(key, 0.2)
    assert pce.connect("127.0.1.1").receive() is None  # a peer for which there is no key
