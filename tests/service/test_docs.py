"""The examples of docs/deployment.md, run as they are written but on free ports."""

import contextlib
import re
import shlex
import socket
import subprocess
import sys

import pytest

import acg_host as acg
from acg_host.remote.gateway import AccessPolicy, Gateway
from acg_host.runtime.entry import Entry
from benchmarks.proxy import Proxy
from benchmarks.servers import running
from tests.service.rig import GATE, scrape
from tests.support import ROOT, blocks, json_lines, plugins_file, run_acg

PAGE = (ROOT / "docs" / "deployment.md").read_text()


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as reserved:
        return str(reserved.getsockname()[1])


@pytest.mark.parametrize("title", ["Batches", "The service", "A cluster"])
def test_the_examples_of_a_section_work(title, tmp_path):
    for block in blocks("csv", PAGE):
        name, content = block.split("\n", 1)
        (tmp_path / name.removeprefix("# ")).write_text(content)
    section = PAGE.split(f"\n## {title}\n")[1].split("\n## ")[0]
    ports = {port: free_port() for port in ("7150", "7151", "9150", "8786")}
    section = re.sub("|".join(ports), lambda match: ports[match[0]], section)
    with contextlib.ExitStack() as stack:
        for line in "".join(blocks("sh", section)).replace("\\\n", "").splitlines():
            program, *words = shlex.split(line)
            if words[-1] == "&":
                start(stack, program, words[:-1], tmp_path)
                continue
            done = run_acg(*words, cwd=tmp_path)
            assert done.returncode == 0, done.stderr
            if words[0] == "solve":
                assert [answer["cost"] for answer in json_lines(done)] == [1, 5]
        for script in blocks("python", section):
            subprocess.run([sys.executable, "-c", script], cwd=tmp_path, check=True, timeout=60)
        if "--metrics" in section:
            served = {key[0] for key in scrape(f"http://127.0.0.1:{ports['9150']}/metrics")}
            named = set(re.findall(r"`(acg_\w+)", section))
            assert named - served == {"acg_request_seconds"}  # a histogram, whose series have tails


def start(stack, program, words, folder):
    """Returns once the server says that it is ready."""
    module = "acg_host" if program == "acg" else program
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    process = stack.enter_context(running(module, *words, cwd=folder, **pipes))
    stack.callback(lambda: [child.kill() for child in process.children() if program == "dask"])
    assert any(re.search("Serving|Scheduler at|Registered to", line) for line in process.stdout)


def test_a_request_moves_to_another_replica_when_its_own_is_lost(gate, threads):
    entry = Entry("gate", GATE["command"], patience=60)
    with contextlib.ExitStack() as stack, contextlib.ExitStack() as doomed:
        first, second = (
            owner.enter_context(Gateway(entry, "127.0.0.1:0", AccessPolicy(), print))
            for owner in (doomed, stack)
        )
        balancer = stack.enter_context(Proxy(first.address))
        file = plugins_file(gate.folder, {"name": "gate", "address": balancer.address})
        answer = threads.submit(stack.enter_context(acg.Host(file)).answer, gate.request())
        gate.holder()
        balancer._port = int(second.address.rpartition(":")[2])
        doomed.close()
        gate.open()
        assert (answer.result(60).status, answer.result().cost) == ("optimal", 5)
